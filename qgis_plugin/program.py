"""Finds and runs the program `trunkline`. This module needs nothing of QGIS."""

import os
import queue
import shutil
import subprocess
import threading
from pathlib import Path

INSTALL = (
    'Install it with Python 3.11 or later: in a clone of Trunkline, run pip install ".[all]". '
    "Then put its folder on the path, or name the program under Settings > Options > Processing "
    "> Providers > Trunkline."
)
# QGIS points these at its own Python and libraries, which would break the program's.
_OF_QGIS = (
    "PYTHONHOME",
    "PYTHONPATH",
    "PROJ_LIB",
    "PROJ_DATA",
    "GDAL_DATA",
    "GDAL_DRIVER_PATH",
    "QT_PLUGIN_PATH",
)
_LOOK_SECONDS = 0.1


class ProgramError(Exception):
    """The program is missing, or cannot be started."""


def find(setting):
    """The program that the setting names, or else the one on the path."""
    if setting:
        if found := shutil.which(os.path.expanduser(setting)):
            return found
        raise ProgramError(f"The setting names {setting}, which is not a program. {INSTALL}")
    # A desktop starts QGIS without the shell's path, which is where pipx and uv add this folder.
    users = str(Path.home() / ".local" / "bin")
    if found := shutil.which("trunkline") or shutil.which("trunkline", path=users):
        return found
    raise ProgramError(f"The program trunkline was not found. {INSTALL}")


def run(command, stop_file, is_cancelled, hear):
    """Returns the exit status and standard output. `hear` gets each line of standard error."""
    environment = {name: value for name, value in os.environ.items() if name not in _OF_QGIS}
    environment["PYTHONIOENCODING"] = "utf-8"
    try:
        process = subprocess.Popen(
            [*command, "--progress", f"--stop-file={stop_file}"],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            errors="replace",
            env=environment,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as error:
        raise ProgramError(f"{command[0]} cannot be started ({error}). {INSTALL}") from None
    lines, output = queue.SimpleQueue(), []
    readers = [
        threading.Thread(target=_pass_on, args=(process.stderr, lines.put)),
        threading.Thread(target=_pass_on, args=(process.stdout, output.append)),
    ]
    for reader in readers:
        reader.start()
    try:
        while any(reader.is_alive() for reader in readers) or not lines.empty():
            try:
                line = lines.get(timeout=_LOOK_SECONDS)
            except queue.Empty:
                line = None
            if line is not None:
                hear(line)
            if is_cancelled():
                Path(stop_file).touch()
    except BaseException:
        process.kill()  # nobody is left to take its plan
        raise
    finally:
        status = process.wait()
    return status, "\n".join(output)


def _pass_on(stream, take):
    with stream:
        for line in stream:
            take(line.rstrip("\n"))
