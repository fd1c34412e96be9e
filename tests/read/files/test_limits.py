"""Files that would exhaust memory or the stack are refused before they can."""

import bz2
import gzip
import zipfile

import openpyxl
import pandas as pd
import pytest
from odf import opendocument, table

from trunkline import InputError, read_plan, read_problem
from trunkline.read.files import limits, text


def read(path):
    return read_problem(path, demands=pd.DataFrame({"node": ["b"]}), source="a", M=2)


ENTITIES = '<!DOCTYPE g [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">]>'
HOSTILE = {
    "lines.csv": ("from,to,cost" + "\n" * (limits.MOST_LINES + 1), "5,000,000 lines"),
    "wide.csv": ("from,to,cost" + ",x" * 20_000, "16,384 columns"),
    "long.csv": ('"x",' * 300_000, "1,000,000 characters in a line"),
    "ragged.csv": ("from,to,cost" + ",x" * 5000 + "\na,b,1" * 5000, "20,000,000 cells"),
    "cell.csv": ("from,to,cost\na," + "b" * 200_000, "row 2: the row cannot be read"),
    "edges.stp": ("SECTION Graph\nEdges 1000000000000\nE 1 2 3\nEND", "but lists 1"),
    "line.txt": ("?SNDlib\n" + "( " * 60_000, "100,000 characters"),
    "entities.graphml": (f"{ENTITIES}<graphml>&b;</graphml>", "declares XML entities"),
    "entities.osm": (f"{ENTITIES}<osm version='0.6'>&b;</osm>", "entities"),
    "deep.graphml": ("<graphml>" + "<a>" * 5000 + "</a>" * 5000 + "</graphml>", "too deeply"),
    "deep.gml": ("graph [ " + "a [ " * 5000 + "] " * 5001, "too deeply"),
    "deep.geojson": ('{"type":"FeatureCollection","features":' + "[" * 5000, "cannot be read"),
}


@pytest.mark.parametrize("name", HOSTILE)
def test_a_text_file_beyond_a_limit(tmp_path, name):
    content, message = HOSTILE[name]
    (tmp_path / name).write_text(content)
    with pytest.raises(InputError, match=message):
        read(tmp_path / name)


def test_a_file_is_read_up_to_the_limit_and_no_further(tmp_path, monkeypatch):
    monkeypatch.setattr(text, "MOST_BYTES", limits.CHUNK)
    (path := tmp_path / "plan.json").write_bytes(b" " * limits.CHUNK)
    assert len(text.read_bytes(path)) == limits.CHUNK
    path.write_bytes(b" " * (limits.CHUNK + 1))
    with pytest.raises(InputError, match="limit of 1,048,576 bytes"):
        read_plan(path)


@pytest.mark.parametrize("name", ["a.osm.gz", "a.osm.bz2", "a.zip", "a.xlsx"])
def test_an_archive_that_swells(tmp_path, monkeypatch, name):
    monkeypatch.setattr(limits, "MOST_BYTES", limits.CHUNK)
    path, content = tmp_path / name, b" " * 2 * limits.CHUNK
    if "osm" in name:
        path.write_bytes((gzip if name.endswith("gz") else bz2).compress(content))
    else:
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("sheet.xml", content)
    with pytest.raises(InputError, match="unpacks to more than 1 MiB and 100 times its size"):
        read(path)


def test_a_stray_value_in_a_workbook_counts_but_a_stray_format_does_not(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "book.xlsx"
    book.active.append(["from", "to", "cost"])
    book.active.append(["a", "b", 3])
    book.active["ZZ40000"].number_format = "0.00"
    book.save(path)
    assert read(path)._data.network.rent.tolist() == [3]
    book.active["ZZ40000"] = 1
    book.save(path)
    with pytest.raises(InputError, match=r"20,000,000 cells\. Delete any stray value"):
        read(path)


def test_repeated_cells_count_in_an_open_document(tmp_path):
    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="links")
    book.spreadsheet.addElement(sheet)
    sheet.addElement(row := table.TableRow(numberrowsrepeated=30_000))
    row.addElement(table.TableCell(valuetype="float", value=1, numbercolumnsrepeated=1000))
    book.save(str(tmp_path / "book.ods"))
    with pytest.raises(InputError, match="20,000,000 cells"):
        read(tmp_path / "book.ods")


def test_running_out_of_memory_is_a_message(tmp_path, monkeypatch):
    monkeypatch.setattr(text, "read_bytes", lambda _: bytearray(2**62))
    with pytest.raises(InputError, match="not enough memory"):
        read(tmp_path / "links.csv")
