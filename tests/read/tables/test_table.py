import pytest

from trunkline import InputError, InputWarning, read_problem

PLAIN = "from,to,cost\nhub,Mühle,1234.5\nMühle,007,2\n007,NA,0.25\n"


@pytest.fixture
def read(tmp_path):
    def read_links(links, demands="node,demand\nNA,1\n", **options):
        for name, content in ("links.csv", links), ("demands.csv", demands):
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        options = {"demands": tmp_path / "demands.csv", "source": "hub", "M": 2} | options
        return read_problem(tmp_path / "links.csv", **options)

    return read_links


def rows_of(problem):
    network = problem._data.network
    return [(*network.ends(link), rent) for link, rent in enumerate(network.rent)]


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        *(PLAIN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        PLAIN.replace("\n", "\r\n"),
        PLAIN.replace("\n", "\r"),
        PLAIN.replace(",", ";"),
        PLAIN.replace(",", "\t"),
        PLAIN.replace(",", " , "),
        PLAIN.replace(",", ";").replace(".", ","),
        PLAIN.replace(",", ";").replace(".", ",").replace("1234", "1.234"),
        PLAIN.replace("1234.5", '"1,234.5"'),
        PLAIN.replace("1234.5", "1 234.5"),
        PLAIN.replace("from,to,cost", " From ,TO,Cost,,"),
        PLAIN.replace("from,to,cost", "source,target,weight"),
        PLAIN.replace("from,to,cost", "u,v,length"),
        PLAIN.replace("\n", ",note\n"),
        PLAIN.replace("\n", "\n\n,,\n"),
        "Streets, as surveyed\n\n" + PLAIN.rstrip(),
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(read, content):
    expected = [("hub", "Mühle", 1234.5), ("Mühle", "007", 2), ("007", "NA", 0.25)]
    assert rows_of(read(content)) == expected


def test_a_legacy_code_page_is_read_with_a_warning(read):
    with pytest.warns(InputWarning, match="line 2: this is not UTF-8.*cp1252"):
        assert rows_of(read(PLAIN.encode("cp1252"))) == rows_of(read(PLAIN))


@pytest.mark.parametrize("slip", ["HUB", "hub."])
def test_labels_that_look_alike_stay_apart_with_a_warning(read, slip):
    with pytest.warns(InputWarning, match=f"'hub' and '{slip}' look alike"):
        assert len(read(PLAIN + f"{slip},NA,1\n")._data.network.labels) == 5


def test_a_site_is_found_however_its_accents_are_encoded(read):
    problem = read(PLAIN, "node,demand\nMu\u0308hle,3\n")
    assert problem._data.network.labels[problem._data.demand.nodes[0]] == "Mühle"


def test_one_price_column_settles_the_others_decimal_mark(read):
    network = read("from;to;rent;buy\nhub;NA;0,5;1.200\nhub;x;inf;0\n", M=None)._data.network
    assert (network.rent.tolist(), network.buy.tolist()) == ([0.5, float("inf")], [1200, 0])


def test_named_columns(read):
    problem = read(
        "from,to,cost,metres\nhub,NA,1,40\n",
        "node,demand,homes\nNA,1,6\nNA,1,3\n",
        cost_column="Metres",
        demand_column="homes",
    )
    assert (rows_of(problem), problem._data.demand.weights.tolist()) == ([("hub", "NA", 40)], [9])


def test_a_bare_list_of_sites_has_demand_one_each(read):
    assert read(PLAIN, "node\nNA\n007\n")._data.demand.weights.tolist() == [1, 1]


@pytest.mark.parametrize(
    ("links", "message"),
    [
        ("", "links.csv: the file is empty"),
        (b"PK\x03\x04...", "workbook or an archive"),
        (bytes(range(256)), "not a text file"),
        ("<network/>", "format is not supported"),
        ("from,to,cost\n", "no links below the header"),
        ("hub,NA,1\n", "row 1: there is no column 'from'.*header such as: from,to,cost"),
        ("from,to,metres\nhub,NA,1\n", "no column 'cost', only .*'metres'.*`cost_column`"),
        ("from,to,rent,buy\nhub,NA,1,2\n", "leave out `M`"),
        ("from,to,cost,Cost\nhub,NA,1,2\n", "'cost', 'Cost' could each be 'cost'"),
        ("from,to,weight,length\nhub,NA,1,2\n", "'weight', 'length' could each be 'cost'"),
        ("from,to,cost\n\nhub,NA,-1\n", "links.csv, row 3, column 'cost': -1 is negative"),
        ("from,to,cost\nhub,NA,NaN\n", "row 2, column 'cost': the value is missing"),
        ("from,to,cost\nhub,NA,\n", "row 2, column 'cost': the value is missing"),
        ("from,to,cost\nhub,NA,1\nhub", "row 3, column 'to': the value is missing.*cut off"),
        ('from,to,cost\nhub,"NA,1\n', "row 2: the row cannot be read.*quotation marks"),
        ("from,to,cost\nhub,NA,12 m\n", "row 2, column 'cost': '12 m' is not a number"),
        ("from,to,cost\nhub,NA,1,5\n", "row 2: there are more values than the header's 3"),
        ('from,to,cost\nhub,NA,"1,234"\n', "'1,234' could mean 1234 or 1.234"),
        ("from;to;cost\nhub;NA;1.234\n", "'1.234' could mean 1234 or 1.234"),
        ("from;to;cost\nhub;NA;1.5\nhub;x;2,5\n", "row 3.*another decimal mark"),
    ],
)
def test_bad_links_are_refused_with_their_place(read, links, message):
    with pytest.raises(InputError, match=message):
        read(links)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"M": None}, "do not include both 'rent' and 'buy'. Give `M`"),
        ({"source": None}, "names no source"),
        ({"demands": "node,demand\nNA,1\n7,1\n"}, "demands.csv, row 3.*no node '7'"),
        ({"demands": "node,demand\nMuhle,1\n"}, "The nearest labels are 'Mühle'"),
        ({"demands": "node,homes\nNA,1\n"}, "no column 'demand'.*`demand_column`"),
        ({"demands": "node,demand\nNA,-1\n"}, "demands.csv, row 2, column 'demand'"),
        ({"links": PLAIN + "x,y,1\n", "demands": "node\nNA\ny\n"}, "row 3.*cannot reach.*'y'"),
    ],
)
def test_bad_problems_are_refused(read, options, message):
    with pytest.raises(InputError, match=message):
        read(**{"links": PLAIN} | options)


def test_the_decimal_mark_yields_to_what_a_table_shows(read):
    assert rows_of(read(PLAIN, decimal_mark="comma")) == rows_of(read(PLAIN))
    with pytest.warns(InputWarning, match=r"'1\.234' was read as 1234"):
        assert rows_of(read("from,to,cost\nhub,NA,1.234", decimal_mark="comma"))[0][2] == 1234


def test_digits_grouped_as_in_india(read):
    assert rows_of(read("from;to;cost\nhub;NA;12,34,567.5"))[0][2] == 1_234_567.5


@pytest.mark.parametrize(("cost", "fault"), [("1e999", "large"), ("1,5e-999", "small")])
def test_a_number_beyond_floats_is_neither_closed_nor_free(read, cost, fault):
    with pytest.raises(InputError, match=f"row 3, column 'cost': '{cost}' is too {fault}"):
        read(f"from;to;cost\nhub;NA;0e5\nhub;NA;{cost}")


@pytest.mark.parametrize(
    ("encoding", "hub", "site"),
    [
        ("cp1250", "Plzeň", "Łódź"),
        ("cp1251", "Тверь", "Клин"),
        ("gbk", "北京", "天津"),
        ("shift_jis", "東京", "横浜"),
        ("cp850", "Köln", "Düren"),
    ],
)
def test_short_tables_in_one_code_page_agree_on_their_labels(read, encoding, hub, site):
    links, demands = f"from,to,cost\n{hub},{site},3\n", f"node\n{site}\n".encode(encoding)
    for saved in links, links.encode(encoding):
        with pytest.warns(InputWarning, match="this is not UTF-8"):
            assert rows_of(read(saved, demands, source=hub)) == [(hub, site, 3)]


def test_a_stray_byte_does_not_garble_a_file_in_utf8(read):
    with pytest.raises(InputError, match="line 5: a byte here is not text"):
        read(PLAIN.encode() + b"NA,\x96,1\n")


def test_an_unquoted_decimal_comma_is_noticed_before_an_empty_column(read):
    with pytest.warns(InputWarning, match="row 3, column 'cost': .*If it means '1,5'"):
        read("from,to,cost,note\nhub,x,2,7\nhub,NA,1,5,\n")
