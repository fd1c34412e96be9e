import pytest

from problems import quick_plan, shared_file
from trunkline import InputError, InputWarning, read_problem, solve

STP = """\
SECTION Graph
Nodes 4
Edges 3
E 1 2 5
E 2 3 1.5
E 3 4 2
END

SECTION Terminals
Terminals 3
T 2
T 1
T 4
END

EOF
"""


@pytest.fixture
def read(tmp_path):
    def read_text(text, name="case.stp", **options):
        (tmp_path / name).write_text(text)
        return read_problem(tmp_path / name, **{"M": 10} | options)

    return read_text


def test_the_first_terminal_is_the_source(read):
    plan = quick_plan(read(STP))
    assert (plan.cost, plan.sources, plan.route(4)) == (8.5, (2,), [2, 3, 4])


def test_a_root_or_a_given_source_makes_every_terminal_a_site(read):
    rooted, given = read(STP.replace("T 2", "T 2\nRoot 3")), read(STP, source="3")
    assert quick_plan(rooted).cost == quick_plan(given).cost == 1.5 + 6.5 + 2


def test_a_table_of_demands_replaces_the_terminals(read, tmp_path):
    (tmp_path / "demands.csv").write_text("node,demand\n3,4\n")
    assert quick_plan(read(STP, demands=tmp_path / "demands.csv")).cost == 6


@pytest.mark.parametrize(
    "text",
    [
        STP.lower(),
        STP.replace("\n", " \r\n").replace(" ", "\t"),
        STP.replace("EOF", ""),
        STP.replace("EOF", "SECTION Tree Decomposition\ns td 1 2 4\nb 1 1 2\nEND\nEOF"),
        '33D32945 STP File\nSECTION Comment\nName "x"\nEND\n# a remark\n' + STP,
        STP.replace("Nodes 4", "Nodes 1000000000000"),
    ],
)
def test_forms_that_mean_the_same(read, text):
    assert quick_plan(read(text, name="case.txt")).cost == 8.5


def test_a_file_cut_off_anywhere_is_refused(read):
    for length in range(STP.rindex("END") + len("END")):
        with pytest.raises(InputError):
            read(STP[:length])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("E 3 4 2", "E 3 5 2", "case.stp, line 6: there is no node 5"),
        ("E 3 4 2", "E 3 4 -2", "line 6: -2 is negative"),
        ("E 3 4 2", "E 3 4 x", "line 6: 'x' is not a number"),
        ("E 3 4 2", "E 3 4", "line 6: expected 'E node node cost'"),
        ("E 3 4 2", "E 3 d 2", "line 6: expected a whole number"),
        ("E 3 4 2", "A 3 4 2", "line 6: directed arcs"),
        ("E 3 4 2\n", "", "declares 3 edges but lists 2"),
        ("E 3 4 2", "E 3 3 2", "line 13: 1 site cannot reach a source: 4"),
        ("T 4", "TP 4 1", "line 13: terminals .T. and pairs .TP. are mixed"),
        ("E 3 4 2", "E 3 4 1e999", "line 6: '1e999' is too large"),
        ("Edges 3", "Edges 3\nHopLimit 2", "line 4: a hop limit is not read from this file"),
        ("T 4", "TG 4", "line 13: groups are not supported"),
        ("Terminals 3\nT 2\nT 1\nT 4", "TP 1 3", "may be pairs or prizes"),
        ("EOF", "EOF\n" + STP, "line 17: this is a second section 'graph'"),
        ("T 4\nEND", "END\nT 4", "line 14: this line is outside any section"),
    ],
)
def test_faults_are_named_with_their_line(read, old, new, message):
    with pytest.raises(InputError, match=message):
        read(STP.replace(old, new))


def test_pairs_are_read(read):
    forest = STP.replace("Terminals 3\nT 2\nT 1\nT 4", "Terminals 4\nTP 1 2\nTP 4 3")
    plan = solve(read(forest), method="boosted", samples=20)
    assert (plan.cost, plan.route(3, 4)) == (7, [3, 4])
    with pytest.raises(InputError, match="lists pairs, which have no source"):
        read(forest, source=1)


def with_terminals(lines):
    return STP.replace("Terminals 3\nT 2\nT 1\nT 4", lines)


def test_prizes_with_no_root_may_be_collected_anywhere(read):
    problem = read(with_terminals("Terminals 2\nTP 1 2\nTP\t4\t\t0"))._data
    sites = problem.demand
    assert (problem.format, sites.any_source, sites.weights.tolist()) == (2, True, [1, 1])
    assert (problem.network.labels_of(sites.nodes), sites.choices.revenue.tolist()) == (
        [1, 4],
        [2, 0],
    )


@pytest.mark.parametrize("count", [2, 3])
def test_a_root_for_prizes_may_be_counted_or_not(read, count):
    problem = read(with_terminals(f"Terminals {count}\nRootP 3\nTP 1 2.5\nT 4"))._data
    assert problem.network.labels_of(problem.demand.sources) == [3]
    assert str(problem.demand.choices.revenue.tolist()) == "[2.5, nan]"


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("Terminals 1\nTP 1 -2", "line 11: -2 is negative"),
        ("Terminals 1\nTP 1 much", "line 11: 'much' is not a number"),
        ("Terminals 5\nRootP 3\nTP 1 2", "declares 5 terminals but lists 1"),
        ("Terminals 2\nTP 1 2.5", "line 11: expected a whole number"),
    ],
)
def test_faulty_prizes_are_named(read, lines, message):
    with pytest.raises(InputError, match=message):
        read(with_terminals(lines))


def test_with_any_source_every_terminal_is_a_site(read):
    assert repr(read(STP, any_source=True)) == "<Problem: 4 nodes, 3 links, any source, 3 sites>"


@pytest.mark.parametrize(
    ("section", "line"),
    [("MaximumDegrees", "MD 2"), ("NodeWeights", "NW 5"), ("Presolve", "Fixed 9")],
)
def test_a_section_that_would_change_the_optimum_is_not_skipped_in_silence(read, section, line):
    with pytest.warns(InputWarning, match=f"not in the plan: '{section.lower()}'"):
        read(STP.replace("EOF", f"SECTION {section}\n{line}\nEND\nEOF"))


def test_a_ratio_is_needed(read):
    with pytest.raises(InputError, match="Give `M`"):
        read(STP, M=None)


@pytest.mark.parametrize(
    ("name", "links", "sites"),
    [
        ("formats/b01.stp", 63, 9),
        ("formats/alue2087.stp", 1971, 34),
        ("pace/track2-001.gr", 146, 25),
    ],
)
def test_published_files(name, links, sites):
    problem = read_problem(shared_file(name), M=1)
    assert (len(problem._data.network.tail), len(problem._data.demand.nodes)) == (links, sites)
