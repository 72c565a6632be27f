"""No module imports itself by way of others: not within a function, and not for type checking."""

import ast
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
FOLDERS = ["app", "analysis", "config", "core", "instruments", "procedures", "records", "reports", "sim"]


def module_name(path):
    parts = path.relative_to(ROOT).with_suffix("").parts
    return ".".join(["virialab", *parts[parts[0] == "app" :]]).removesuffix(".__init__")


def imported(source, modules):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, "imports are absolute"
            for alias in node.names:
                yield inner if (inner := f"{node.module}.{alias.name}") in modules else node.module


def circle_in(sources):
    graph = {
        name: {other for other in imported(source, sources) if other in sources}
        for name, source in sources.items()
        # The top of the package names the whole API for type checkers, and imports none of it.
        if name != "virialab"
    }
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return error.args[1][::-1]
    return []


def test_the_package_has_no_import_circle():
    paths = [path for folder in FOLDERS for path in (ROOT / folder).rglob("*.py")]
    sources = {module_name(path): path.read_text(encoding="utf-8") for path in paths}
    assert len(sources) > 300
    assert circle_in(sources) == []


@pytest.mark.parametrize(
    "back", ["import p.a", "def f():\n from p import a", "if TYPE_CHECKING:\n from p.a import A"]
)
def test_a_circle_is_found_however_it_is_closed(back):
    assert set(circle_in({"p.a": "from p.b import B", "p.b": back})) == {"p.a", "p.b"}
