"""No module imports itself by any road: at the top, in a function, for types, or by name."""

import ast
import fnmatch
import re
from graphlib import CycleError, TopologicalSorter

import pytest

from tests.helpers import ROOT


def import_graph(root):
    paths = {
        ".".join(path.relative_to(root.parent).with_suffix("").parts).removesuffix(
            ".__init__"
        ): path
        for path in root.rglob("*.py")
    }
    return {name: imported(path, root.name, paths) - {name} for name, path in paths.items()}


def imported(path, package, modules):
    """A module's full name in a string counts, since import_module or a worker may load it."""
    tree, found = ast.parse(path.read_text(encoding="utf-8")), set()
    pieces = {x for node in ast.walk(tree) if isinstance(node, ast.JoinedStr) for x in node.values}
    prose = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            for alias in node.names:
                inner = f"{node.module}.{alias.name}"
                found.add(inner if inner in modules else node.module)
        elif node not in prose and node not in pieces:
            for name in re.findall(rf"{package}(?:\.[\w*]+)+", text_of(node)):
                found |= set(fnmatch.filter(modules, name))
    return found & modules.keys()


def text_of(node):
    """A string, with * for whatever is filled in at run time."""
    if isinstance(node, ast.JoinedStr):
        return "".join(text_of(piece) or "*" for piece in node.values)
    return node.value if isinstance(node, ast.Constant) and isinstance(node.value, str) else ""


def test_the_package_has_no_import_circle():
    graph = import_graph(ROOT / "tsbm_cli")
    assert "tsbm_cli.api" in graph["tsbm_cli"]
    TopologicalSorter(graph).prepare()


@pytest.mark.parametrize(
    "back",
    [
        "from toy import a",
        "def late():\n    import toy.a",
        "if TYPE_CHECKING:\n    from toy.a import Thing",
        "import_module('toy.a')",
        "import_module(f'toy.{name}')",
    ],
)
def test_a_hidden_circle_is_found(back, tmp_path):
    (root := tmp_path / "toy").mkdir()
    (root / "a.py").write_text("import toy.b")
    (root / "b.py").write_text(back)
    with pytest.raises(CycleError):
        TopologicalSorter(import_graph(root)).prepare()
