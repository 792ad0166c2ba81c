"""What import-linter cannot hold of the layout."""

import ast
import graphlib
import re

import grimp
import pytest

from conventions import conditional_products, modules, undocumented
from locations import ROOT

HOST = ROOT / "host" / "pulsestand"
OF_NAMED_TUPLES = {"_replace", "_asdict", "_fields", "_make"}
MOST_NAMES = 14  # in a folder
OF_LIBRARIES = {"_cache", "_exit"}  # numba's, and os._exit, which is public


def is_private(name):
    return name.startswith("_") and not name.startswith("__")


def foreign_privates(source):
    """The private attributes that a module uses and does not define, and the private names that it imports."""
    nodes = list(ast.walk(ast.parse(source)))
    attributes = [node for node in nodes if isinstance(node, ast.Attribute)]
    own = {node.attr for node in attributes if ast.unparse(node.value) in ("self", "cls", "super()")}
    own |= {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
    own |= {ast.unparse(node.target) for node in nodes if isinstance(node, ast.AnnAssign)}
    used = {node.attr for node in attributes}
    used |= {alias.name for node in nodes if isinstance(node, ast.ImportFrom) for alias in node.names}
    layers = {path.stem for path in HOST.iterdir()}
    return set(filter(is_private, used - own - layers - OF_NAMED_TUPLES - OF_LIBRARIES))


def test_the_check_sees_a_private_member():
    assert foreign_privates("from .a import _b\nstand._session.skip(self._blocks)") == {"_b", "_session"}


def test_no_module_touches_the_private_members_of_another():
    sources = [*HOST.rglob("*.py"), *(ROOT / "sim").rglob("*.py")]
    found = {path: foreign_privates(path.read_text(encoding="utf-8")) for path in sources}
    found |= {path: re.findall(r"\w\._[a-z]\w*", path.read_text("utf-8")) for path in HOST.rglob("*.html")}
    assert {path: names for path, names in found.items() if names} == {}


@pytest.mark.parametrize("package", ["pulsestand", "pulsesim"])
def test_no_circle_runs_through_a_packages_own_init(package):
    graph = grimp.build_graph(package, cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert len(list(graphlib.TopologicalSorter(imports).static_order())) == len(imports)


def test_no_folder_is_a_heap():
    folders = {path.parent for top in ("host", "sim") for path in (ROOT / top).rglob("*.py")}
    names = {
        folder: [path for path in folder.iterdir() if not path.name.startswith(("__", ".", "py.typed"))]
        for folder in folders
    }
    assert [folder for folder, held in names.items() if len(held) > MOST_NAMES] == []


def test_the_checks_of_conventions_see_a_breach():
    trees = {
        "a.one": '"""One."""\ndef f(): ...\ndef g(): ...\ndef h(): ...',
        "a.two": "from . import one\nfrom .one import f\none.g",
    }
    found = undocumented({name: ast.parse(text) for name, text in trees.items()})
    assert [name for name, _ in found] == ["a.one.f", "a.one.g", "a.two"]
    assert list(conditional_products(ast.parse('"-" * len(a)\n"s" * many\n[a] * (b > 1)'))) == [2, 3]


def test_each_module_and_all_that_another_uses_has_a_docstring():
    trees = {name: tree for name, (_, tree) in modules().items()}
    assert [name for name, _ in undocumented(trees)] == []


def test_no_text_is_multiplied_by_a_truth():
    assert [
        f"{path}:{line}" for path, tree in modules().values() for line in conditional_products(tree)
    ] == []
