"""Executes the tutorial's notebook, and holds it to the figures that it and the manual show."""

import re
import shutil

import nbclient
import nbformat

from problems import ROOT


def totals(notebook):
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    return re.findall(r"Total cost +(\S+)", "".join(each.get("text", "") for each in outputs))


def test_the_notebook_runs_and_tells_the_story_of_the_tutorial(tmp_path):
    folder = shutil.copytree(ROOT / "examples", tmp_path / "examples") / "tutorial"
    notebook = nbformat.read(folder / "tutorial.ipynb", as_version=4)
    stored = totals(notebook)
    nbclient.NotebookClient(notebook, resources={"metadata": {"path": folder}}).execute()
    manual = re.findall(r"Total cost +(\S+)", (ROOT / "docs" / "tutorial.md").read_text("utf-8"))
    assert len(stored) == 2
    # Only the village is solved to a proof, so only its cost is the same on every machine.
    assert totals(notebook)[:1] == stored[:1] == manual
    assert nbformat.writes(notebook).count('"image/png"') == 4
    assert (tmp_path / "build" / "report.html").stat().st_size > 0
