"""Finds where the source breaks the project's conventions. tests/test_layout.py holds it to them."""

import ast
from importlib.util import resolve_name

from locations import ROOT

_COUNTS = ("len", "int", "round", "max", "min")


def modules():
    """The path and the syntax tree of each module of the product, by its name."""
    found = {}
    for top in ("host", "sim", "firmware", "hardware"):
        for path in sorted((ROOT / top).rglob("*.py")):
            parts = path.relative_to(ROOT if top == "hardware" else ROOT / top).with_suffix("").parts
            found[".".join(parts)] = path, ast.parse(path.read_text(encoding="utf-8"))
    return found


def undocumented(trees):
    """The modules without a docstring, and their classes and functions that lack one though another uses them."""
    used = set()
    for name, tree in trees.items():
        imported = {}
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom):
                source = resolve_name("." * node.level + (node.module or ""), name.rpartition(".")[0])
                imported |= {alias.asname or alias.name: f"{source}.{alias.name}" for alias in node.names}
        used |= {*imported.values()} | {
            f"{imported[node.value.id]}.{node.attr}"
            for node in ast.walk(tree)
            if isinstance(node, ast.Attribute) and getattr(node.value, "id", None) in imported
        }
    for name, tree in trees.items():
        if not ast.get_docstring(tree):
            yield name, tree
        for node in tree.body:
            if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
                dotted = f"{name.removesuffix('.__init__')}.{node.name}"
                if dotted in used and not ast.get_docstring(node):
                    yield dotted, node


def conditional_products(tree):
    """The lines on which a written text is multiplied by anything but a count, or a list by a condition."""
    for node in ast.walk(tree):
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult):
            for one, other in ((node.left, node.right), (node.right, node.left)):
                called = getattr(getattr(other, "func", None), "id", "")
                is_text = isinstance(one, ast.JoinedStr) or isinstance(getattr(one, "value", None), str)
                counts = isinstance(other, ast.Constant | ast.BinOp) or called in _COUNTS
                decides = isinstance(other, ast.Compare | ast.BoolOp | ast.UnaryOp) or called == "bool"
                if (is_text and not counts) or (isinstance(one, ast.List) and decides):
                    yield node.lineno
