"""The plugin, built and installed into a fresh profile of the system's QGIS, with no screen."""

import json
import os
import runpy
import shlex
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from problems import ROOT
from stand_ins import village

CENTRE = -25.0, 0.0
# QGIS takes its Python from the path, so ours must not be on it.
SYSTEM_PATH = "/usr/bin:/bin"


class Desktop:
    def __init__(self, home: Path) -> None:
        self.home = home
        self.environment = {
            "HOME": str(home),
            "LANG": "C.UTF-8",
            "PATH": f"{SYSTEM_PATH}:{home / 'bin'}",
            "QGIS_CUSTOM_CONFIG_PATH": str(home),
            "QT_QPA_PLATFORM": "offscreen",
            "XDG_RUNTIME_DIR": str(home),
        }

    def process(self, *words, **environment):
        # Debian 12's wrapper script adds an option of the desktop's, which the program rejects.
        program = shutil.which("qgis_process.bin", path=SYSTEM_PATH) or "qgis_process"
        return self._run([program, *map(str, words)], environment)

    def session(self, name, *arguments):
        """Runs a function of `inside.py` in QGIS's own Python, and returns what it found."""
        found, script = self.home / "found.json", Path(__file__).with_name("inside.py")
        found.unlink(missing_ok=True)
        result = self._run(["python3", script, found, name, *arguments], {})
        assert found.exists(), result.stderr
        return json.loads(found.read_text())

    def _run(self, command, changes):
        environment = self.environment | changes
        return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=600)


@pytest.fixture(scope="session")
def desktop(tmp_path_factory):
    if shutil.which("qgis_process", path=SYSTEM_PATH) is None:
        pytest.skip("QGIS is not installed")
    home = tmp_path_factory.mktemp("home")
    runpy.run_path(ROOT / "scripts" / "build_plugin.py")["build"](home / "plugin.zip")
    zipfile.ZipFile(home / "plugin.zip").extractall(home / "profiles/default/python/plugins")
    program = home / "bin" / "trunkline"
    program.parent.mkdir()
    kept = {name: os.environ[name] for name in ("HOME", "NUMBA_CACHE_DIR") if name in os.environ}
    settings = [f"{name}={value}" for name, value in {**kept, "PYTHONPATH": ROOT / "src"}.items()]
    start = shlex.join(["env", *settings, sys.executable, "-m", "trunkline"])
    program.write_text(f'#!/bin/sh\nexec {start} "$@"\n')
    program.chmod(0o755)
    desktop = Desktop(home)
    enabled = desktop.process("plugins", "enable", "trunkline_qgis")
    assert enabled.returncode == 0, enabled.stderr
    return desktop


@pytest.fixture(scope="session")
def town(tmp_path_factory):
    folder = tmp_path_factory.mktemp("town")
    for name, layer in zip(("streets", "buildings"), village(CENTRE), strict=True):
        layer.to_file(folder / f"{name}.gpkg")
    return folder
