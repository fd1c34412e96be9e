"""Runs the manual: each page's examples in order, in a folder that looks like a clone."""

import re
import runpy
import shlex
import shutil
import sys
from urllib.parse import unquote

import matplotlib.pyplot as plt
import pytest
from typer.testing import CliRunner

import trunkline
from problems import ROOT
from stand_ins import OSM_CENTRE, village, write_stand_ins
from trunkline.cli.program import app

PAGES = [
    path.relative_to(ROOT).as_posix()
    for pattern in ("README.md", "docs/**/*.md", "examples/**/README.md")
    for path in sorted(ROOT.glob(pattern))
]
FRAGMENTS = "docs/maps.md", "docs/outputs.md"  # their Python goes on from a map and its plan
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def text_of(page):
    return (ROOT / page).read_text("utf-8")


def examples(page):
    """Each is Python code, or a command's words with the lines shown under it, if any."""
    for language, block in BLOCK.findall(text_of(page)):
        if language == "python":
            yield block, None
        elif language in ("sh", "console"):
            start = r"^\$ " if language == "console" else "^"
            for entry in re.split(start, block.replace("\\\n", ""), flags=re.MULTILINE):
                command, _, shown = entry.partition("\n")
                # tests/scenarios/test_cluster.py has the cluster that `--scheduler` needs.
                if re.match(r"trunkline (?!.*--scheduler)|python examples/", command):
                    words = shlex.split(command, comments=True)
                    yield words, shown.splitlines() if language == "console" else None


def without_times(lines):
    """Times stand before " s", or in a table's last column under "seconds"."""
    timed = False
    for line in lines:
        timed = line.endswith(" seconds") or (timed and line != "")
        yield re.sub(r" +\d+\.\d+$" if timed else r"\d+\.\d+ s\b", " TIME", line)


def fragment_names():
    streets, buildings = village(OSM_CENTRE)
    problem = trunkline.read_problem(streets, demands=buildings, source_at=OSM_CENTRE, M=4)
    plan = trunkline.solve(problem)
    trunkline.write_plan(plan, "plan.json")
    return dict(
        trunkline=trunkline, streets=streets, buildings=buildings, problem=problem, plan=plan
    )


@pytest.fixture(scope="module")
def stand_ins(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clone")
    shutil.copytree(ROOT / "examples", folder / "examples")
    write_stand_ins(folder)
    return folder


@pytest.fixture
def run(stand_ins, tmp_path, monkeypatch, capsys):
    """Runs a command in a new clone, and returns its standard output and standard error."""

    def run_command(program, *arguments):
        if program == "trunkline":
            result = CliRunner().invoke(app, arguments, catch_exceptions=False)
            assert result.exit_code == 0, f"{shlex.join(arguments)}\n{result.stderr}"
            return result.stdout, result.stderr
        capsys.readouterr()
        monkeypatch.setattr(sys, "argv", list(arguments))
        runpy.run_path(arguments[0], run_name="__main__")
        return capsys.readouterr()

    monkeypatch.chdir(shutil.copytree(stand_ins, tmp_path / "clone"))
    plt.switch_backend("agg")
    yield run_command
    plt.close("all")


@pytest.mark.filterwarnings("ignore::trunkline.InputWarning")
@pytest.mark.parametrize("page", [page for page in PAGES if any(examples(page))])
def test_the_examples_run_and_print_what_is_shown(page, run):
    names = fragment_names() if page in FRAGMENTS else {}
    for example, shown in examples(page):
        if isinstance(example, str):
            exec(compile(example, page, "exec"), names)
            continue
        output, messages = (text.splitlines() for text in run(*example))
        if shown is not None:  # a page may leave out what goes to standard error
            expected = [line for line in shown if line == "" or line not in messages]
            assert list(without_times(output)) == list(without_times(expected))


@pytest.mark.parametrize("page", PAGES)
def test_no_command_hides_in_a_block_that_is_not_run(page):
    """A synopsis, which has a placeholder in capitals after the command, is no example."""
    others = [text for kind, text in BLOCK.findall(text_of(page)) if kind not in ("sh", "console")]
    assert re.findall(r"^(?:\$ )?trunkline \w+ [a-z].*", "".join(others), re.MULTILINE) == []


def test_the_table_of_scenarios_is_shown_as_it_is():
    table = text_of("examples/scenarios/scenarios.csv")
    assert ("csv", table) in BLOCK.findall(text_of("docs/scenarios.md"))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", text_of(page)), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES)
def test_every_relative_link_resolves(page):
    broken = []
    for link in re.findall(r'(?:\]\(|src=")(?!\w+:)([^)" ]+)', BLOCK.sub("", text_of(page))):
        name, _, anchor = unquote(link).partition("#")
        target = (ROOT / page).parent / name if name else ROOT / page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert broken == []


def test_the_readme_lists_every_page():
    listed = re.findall(r"^\| \[.*?\]\((.*?)\)", text_of("README.md"), re.MULTILINE)
    assert [page for page in PAGES if page.startswith("docs/") and page not in listed] == []


def test_the_library_page_names_everything_public():
    page = text_of("docs/library.md")
    assert [name for name in trunkline.__all__ if f"`{name}" not in page] == []


def test_the_town_of_tables_can_be_read(tmp_path):
    runpy.run_path(ROOT / "examples" / "town.py")["main"](tmp_path)
    problem = trunkline.read_problem(
        tmp_path / "links.csv", demands=tmp_path / "demands.csv", source="hub", M=20
    )
    assert re.fullmatch(r"<Problem: 4,000 nodes, [\d,]+ links, 1 source, 800 sites>", repr(problem))
