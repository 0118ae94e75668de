"""Imports point one way, and each package declares exactly what it imports."""

import ast
import re
import sys
import tomllib
from importlib import import_module, metadata

import pytest
from support import ROOT

PACKAGES = sorted([*ROOT.glob("covrel_*"), *ROOT.glob("plugins/covrel_*")])
CORE = ROOT / "covrel_core"
LAYERS = [
    *("_errors", "_files", "_data", "special", "_models", "_plugins", "_parallel", "_read"),
    *("_fitting", "_results", "_simulation", "_analysis", "_bootstrap", "cli"),
    *("__init__", "__main__"),
]


def imports(package, for_types=True):
    """The parts of the importing module's name, those of what it imports, and the names taken."""
    for path in (package / "src").rglob("*.py"):
        own = path.relative_to(package / "src").with_suffix("").parts
        tree = ast.parse(path.read_text(encoding="utf-8"))
        blocks = [node for node in ast.walk(tree) if isinstance(node, ast.If) and not for_types]
        typing = [node for node in blocks if ast.unparse(node.test) == "TYPE_CHECKING"]
        left_out = {node for block in typing for node in ast.walk(block)}
        for node in set(ast.walk(tree)) - left_out:
            if isinstance(node, ast.Import):
                yield from ((own, tuple(alias.name.split(".")), []) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                start = own[: -node.level] if node.level else ()
                rest = node.module.split(".") if node.module else []
                yield own, (*start, *rest), [alias.name for alias in node.names]


def plain(name):
    return re.sub(r"[-_.]+", "-", name).lower()


def test_each_layer_of_the_core_imports_only_earlier_ones():
    upward = [
        (own, target)
        for own, target, names in imports(CORE, for_types=False)
        if target[0] == "covrel_core" and LAYERS.index([*target, *names][1]) > LAYERS.index(own[1])
    ]
    assert upward == []


def test_the_core_imports_no_plugin_and_names_no_hazard():
    assert {t[0] for _, t, _ in imports(CORE) if t[0].startswith("covrel")} == {"covrel_core"}
    hazards = set(import_module("covrel_core").available("hazards")) - {"s"}
    for path in (CORE / "src").rglob("*.py"):
        nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        assert not hazards & {n.value for n in nodes if isinstance(n, ast.Constant)}, path


@pytest.mark.parametrize("package", PACKAGES, ids=lambda path: path.name)
def test_a_package_takes_only_public_names_from_the_others(package):
    taken = 0
    for own, target, names in imports(package):
        if target[0].startswith("covrel") and target[0] != package.name:
            assert not any(part.startswith("_") for part in (*target, *names)), (own, target)
            public = {*import_module(".".join(target)).__all__, "cli", "plots", "special"}
            assert set(names) <= public, (own, target)
            taken += 1
    assert taken or package == CORE


@pytest.mark.parametrize("package", PACKAGES, ids=lambda path: path.name)
def test_a_package_declares_what_it_imports_with_a_lower_bound(package):
    project = tomllib.loads((package / "pyproject.toml").read_text())["project"]
    groups = [project["dependencies"], *project.get("optional-dependencies", {}).values()]
    declared = [re.fullmatch(r"([\w-]+)>=[\d.]+", line) for group in groups for line in group]
    assert all(declared)
    modules = {target[0] for _, target, _ in imports(package)} - {package.name}
    homes = metadata.packages_distributions()
    used = {plain(homes.get(name, [name])[0]) for name in modules - set(sys.stdlib_module_names)}
    assert {plain(match[1]) for match in declared} == used
