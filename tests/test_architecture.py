"""Holds the code to the tree of folders in docs/internals/architecture.md."""

import ast
import re
from graphlib import TopologicalSorter

import pytest

from problems import ROOT

PACKAGE = ROOT / "src" / "trunkline"
MODULES = {
    ".".join(path.relative_to(PACKAGE).with_suffix("").parts): ast.parse(path.read_text("utf-8"))
    for path in PACKAGE.rglob("*.py")
}
FOLDERS = [path.parent for path in PACKAGE.rglob("__init__.py")]


@pytest.fixture(scope="module")
def layers():
    tree = (ROOT / "docs/internals/architecture.md").read_text("utf-8").split("```")[1]
    return re.findall(r"^  (\w+)/", tree, re.MULTILINE)


@pytest.fixture(scope="module")
def imports():
    """For each package directly in `trunkline`, the others that it imports anywhere."""
    found = {}
    for module in MODULES.keys() - {"__init__", "__main__"}:
        part = module.split(".")[0]
        others = {name.split(".")[0] for name in imported_by(module)}
        found.setdefault(part, set()).update(others - {part})
    return found


def imported_by(module):
    names = []
    for node in ast.walk(MODULES[module]):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{module}: the kernel cache cannot follow a relative import"
            names += [node.module, *(f"{node.module}.{alias.name}" for alias in node.names)]
    return {name.removeprefix("trunkline.") for name in names if name.startswith("trunkline.")}


def test_the_tree_has_each_package_once(layers, imports):
    assert sorted(layers) == sorted(imports)


def test_nothing_imports_from_a_layer_above(layers, imports):
    above = {part: imports[part] & set(layers[:at]) for at, part in enumerate(layers)}
    assert [(part, others) for part, others in above.items() if others] == []


def test_nothing_in_methods_imports_from_a_part_above():
    tree = (ROOT / "docs/internals/architecture.md").read_text("utf-8").split("```")[1]
    parts = re.findall(r"^    (\w+)(?:/|\.py)", tree, re.MULTILINE)
    inside = [module.split(".") for module in MODULES if module.startswith("methods.")]
    assert sorted(parts) == sorted({module[1] for module in inside} - {"__init__"})
    upward = [
        (".".join(module), name)
        for module in inside
        for name in imported_by(".".join(module))
        if name.startswith("methods.") and parts.index(name.split(".")[1]) < parts.index(module[1])
    ]
    assert upward == []


def test_files_do_not_import_methods(imports):
    assert [part for part in ("read", "report") if "methods" in imports[part]] == []


def test_imports_form_no_circle(imports):
    assert set(TopologicalSorter(imports).static_order()) == set(imports)
    modules = {module: imported_by(module) & MODULES.keys() for module in MODULES}
    assert set(TopologicalSorter(modules).static_order()) == set(modules)


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda path: str(path.relative_to(PACKAGE)))
def test_a_folder_says_its_job_and_is_small(folder):
    assert ast.get_docstring(ast.parse((folder / "__init__.py").read_text("utf-8")))
    assert len(list(folder.glob("*.py"))) <= (2 if folder == PACKAGE else 16)


def test_a_private_field_is_read_only_in_the_module_that_declares_it():
    def declared(tree):
        stored = [n for n in ast.walk(tree) if isinstance(getattr(n, "ctx", None), ast.Store)]
        names = {n.id if isinstance(n, ast.Name) else getattr(n, "attr", "") for n in stored}
        return {name for name in names if re.match(r"_[a-z]", name)}

    fields = set().union(*map(declared, MODULES.values()))
    strays = [
        (module, node.attr)
        for module, tree in MODULES.items()
        for own in [declared(tree)]
        for node in ast.walk(tree)
        if isinstance(node, ast.Attribute)
        and node.attr in fields - own
        and getattr(node.value, "id", None) != "self"
    ]
    assert strays == []
