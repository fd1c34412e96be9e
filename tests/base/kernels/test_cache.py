import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numba
import pytest

from trunkline.base.kernels import cache as kernel_cache
from trunkline.base.kernels.jit import kernel


def triple(number):
    return 3 * number


def compiles(argument=2):
    """Whether a process that first calls the kernel now would have to compile it."""
    kernel_cache._folders.cache_clear()
    kernel_cache._fingerprint.cache_clear()
    fresh = kernel(triple)
    assert fresh(argument) == 3 * argument
    return not fresh.stats.cache_hits


@pytest.fixture
def places(tmp_path, monkeypatch):
    """An install, a home and a temporary folder, all empty."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setattr(kernel_cache, "_PACKAGE", tmp_path / "install")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    yield tmp_path
    kernel_cache._folders.cache_clear()
    kernel_cache._fingerprint.cache_clear()


def entries(folder):
    return sorted(folder.rglob("*triple-*"))


def test_each_signature_is_compiled_once(places):
    assert [compiles(2), compiles(0.5), compiles(2), compiles(0.5)] == [True, True, False, False]


def test_a_damaged_entry_is_replaced(places):
    compiles()
    (entry,) = entries(places)
    entry.write_bytes(entry.read_bytes()[:-100])
    assert [compiles(), compiles()] == [True, False]


def test_an_edit_to_an_imported_module_compiles_afresh(places):
    own = places.joinpath("install", *__name__.split(".")).with_suffix(".py")
    own.parent.mkdir(parents=True)
    own.write_text("from trunkline.step import step\n")
    found = []
    for source in "one", "one", "two":
        (places / "install" / "step.py").write_text(source)
        found.append(compiles())
    assert found == [True, False, True]


def test_a_full_disk_only_costs_the_compile(places, monkeypatch):
    def fail(*_):
        raise OSError("No space left on device")

    monkeypatch.setattr(Path, "replace", fail)
    assert [compiles(), compiles()] == [True, True]
    assert [path for path in places.rglob("*") if path.is_file()] == []


def test_a_read_only_install_uses_the_kernels_that_it_came_with(places, monkeypatch):
    def refuse(**_):
        raise PermissionError

    compiles()
    monkeypatch.setattr(tempfile, "TemporaryFile", refuse)
    assert not compiles()


def test_with_no_home_only_a_private_temporary_folder_is_trusted(places):
    for blocked in "install", "home":  # as files, which not even root can write into
        (places / blocked).touch()
    assert [compiles(), compiles()] == [True, False]
    entries(places)[0].parent.chmod(0o777)
    assert [compiles(), compiles()] == [True, True]


def test_first_runs_at_once_each_keep_their_own_entry(tmp_path):
    (tmp_path / "shared_kernel.py").write_text(
        "from trunkline.base.kernels.jit import kernel\n"
        "triple = kernel(lambda number: 3 * number)\n"
    )

    def start(arguments):
        script = "from shared_kernel import triple as f; "
        script += f"print(*map(f, {arguments}), len(f.stats.cache_hits))"
        variables = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        options = {"cwd": tmp_path, "env": variables, "stdout": subprocess.PIPE, "text": True}
        return subprocess.Popen([sys.executable, "-c", script], **options)

    together = [start([2]), start([0.5])]
    assert [each.communicate()[0] for each in together] == ["6 0\n", "1.5 0\n"]
    assert start([2, 0.5]).communicate()[0] == "6 1.5 2\n"
