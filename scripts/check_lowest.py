"""Runs the tests of the last commit with every dependency at its lower bound.

Use the oldest Python that Trunkline supports: newer ones have no wheels of these versions.
Arguments go to pytest.
"""

import re
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

from environments import PLAIN, Environment, clone

_BOUNDED = re.compile(r"([\w\[\]-]+)>=([\d.]+)(,<[\d.]+)?")
_NOT_NEEDED = ("trunkline", "mypy", "playwright", "ruff")  # of the extra `dev`
_NOT_PINNED = ("all", "dev", "pandapower", "pandapipes")  # the simulators are tested apart


def requirements(pyproject: Path) -> list[str]:
    """The lowest version of each dependency, and the newest of each tool that the tests use."""
    project = tomllib.loads(pyproject.read_text("utf-8"))["project"]
    extras = project["optional-dependencies"]
    groups = [project["dependencies"], *(extras[e] for e in extras if e not in _NOT_PINNED)]
    pins = []
    for requirement in (each for group in groups for each in group):
        if not (bounded := _BOUNDED.fullmatch(requirement)):
            raise SystemExit(f"{pyproject.name}: give {requirement} a lower bound, as in x>=1.2.")
        pins.append(f"{bounded[1]}=={bounded[2]}")
    return pins + [tool for tool in extras["dev"] if not tool.startswith(_NOT_NEEDED)]


def main() -> int:
    with tempfile.TemporaryDirectory() as name:
        source = clone(Path(name))
        wanted = requirements(source / "pyproject.toml")
        print("Installing", *wanted, flush=True)
        environment = Environment(sys.executable, Path(name, "lowest"))
        environment.install(f"{source}[all]", *wanted)
        apart = (
            f"--ignore=tests/{name}" for name in ("browser", "notebook", "plugin", "simulators")
        )
        tests = [environment.python, "-m", "pytest", "-q", *apart, *sys.argv[1:]]
        return subprocess.run(tests, cwd=source, env=PLAIN).returncode


if __name__ == "__main__":
    sys.exit(main())
