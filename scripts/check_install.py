"""Installs the last commit in each way that a user might, and runs it outside the checkout.

Arguments name the Pythons to use. By default they are those from 3.11 to 3.13 that can be found.
"""

import json
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from environments import ROOT, Environment, clone, run

_VERSIONS = ("3.11", "3.12", "3.13")
_PROBLEM = ("links.csv", "--demands", "demands.csv", "--source", "hub", "-M", "4")
_OPTIMUM = 70
_PLAIN_OUTPUTS = ("plan.json", "plan.csv", "plan.graphml", "report.html")
_EXTRA_OUTPUTS = ("plan.gpkg", "plan.geojson", "plan.png", "plan.svg", "plan.xlsx")


def find_pythons() -> Iterator[str]:
    for version in _VERSIONS:
        name = f"python{version}"
        # pyenv puts every version on the path, but lets only the selected ones run from there.
        others = sorted(Path.home().glob(f".pyenv/versions/{version}.*/bin/{name}"))
        for python in filter(None, (shutil.which(name), *others)):
            if subprocess.run([python, "-V"], capture_output=True).returncode == 0:
                yield str(python)
                break
        else:
            print(f"Python {version}: SKIPPED, not found")


def expect(holds: bool, claim: str) -> None:
    if not holds:
        raise SystemExit(f"FAILED: {claim}")


def check_files(environment: Environment, source: Path) -> None:
    """The report's scripts and the schema must come along with the code."""
    (installed,) = environment.folder.glob("lib/*/site-packages/trunkline")
    names = run("git", "ls-files", cwd=source / "src" / "trunkline").splitlines()
    missing = [name for name in names if not (installed / name).is_file()]
    expect(bool(names) and not missing, f"the install has all files, but lacks {missing}")


def check_main_job(environment: Environment, method: str, with_extras: bool) -> None:
    trunkline = environment.folder / "bin" / "trunkline"
    with tempfile.TemporaryDirectory() as name:
        work = Path(shutil.copytree(ROOT / "examples" / "ten-nodes", Path(name, "work")))
        places = (f"{node},{at / 100},0" for at, node in enumerate(["hub", *"abcdefghi"]))
        (work / "nodes.csv").write_text("\n".join(["node,lon,lat", *places]))
        solve = (trunkline, "solve", *_PROBLEM, "--nodes", "nodes.csv", "--method", method)
        outputs = _PLAIN_OUTPUTS + _EXTRA_OUTPUTS * with_extras
        samples = ("--samples", 50) if method == "sample" else ()
        run(*solve, *samples, *(f"--output={output}" for output in outputs), cwd=work)
        cost = json.loads((work / "plan.json").read_text())["cost"]
        expect(cost == _OPTIMUM, f"the plan costs {_OPTIMUM}, not {cost}")
        expect(all((work / output).stat().st_size for output in outputs), "no output is empty")
        run(trunkline, "verify", _PROBLEM[0], "plan.json", *_PROBLEM[1:], cwd=work)
        if with_extras:
            run(environment.python, "-c", "import distributed, osmium, python_calamine", cwd=work)
        else:
            refusal = run(*solve, "-o", "plan.gpkg", cwd=work, status=2)
            expect("[maps]" in refusal, f"a missing extra is named, but the error is: {refusal}")


def check_python(python: str, routes: dict[str, str], source: Path, folder: Path) -> None:
    environment = Environment(python, folder)
    version = run(python, "-V", cwd=source).strip()
    for with_extras in False, True:
        for route, address in routes.items():
            environment.pip("uninstall", "--yes", "trunkline")
            # Older pips take an address after a name only if it has a host.
            named = f"trunkline[all] @ {address.replace('+file://', '+file://localhost')}"
            environment.install(named if with_extras else address)
            check_files(environment, source)
            # The default method takes long to compile, so it runs once on each Python.
            method = "auto" if route == "wheel" and not with_extras else "sample"
            check_main_job(environment, method, with_extras)
            extras = "all extras" if with_extras else "no extras"
            print(f"{version}, {route}, {extras}, method {method}: ok", flush=True)
    shutil.rmtree(folder)


def main() -> None:
    pythons = sys.argv[1:] or list(find_pythons())
    expect(bool(pythons), "there is a Python from 3.11 to 3.13")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        source, builder = clone(folder), Environment(pythons[0], folder / "builder")
        builder.install("build")
        run(builder.python, "-m", "build", "--outdir", folder / "dist", source, cwd=folder)
        (wheel,), (sdist,) = folder.glob("dist/*.whl"), folder.glob("dist/*.tar.gz")
        routes = {"wheel": wheel.as_uri(), "sdist": sdist.as_uri(), "git": f"git+{source.as_uri()}"}
        for python in pythons:
            check_python(python, routes, source, folder / "user")


if __name__ == "__main__":
    main()
