"""The catalogue of findings, and the source that uses it."""

import ast
import re
from pathlib import Path

import pytest

from virialab.records.findings import Code, Finding

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def nodes():
    paths = (
        p
        for top in ("app", "analysis", "procedures", "records", "reports")
        for p in (ROOT / top).rglob("*.py")
    )
    texts = {
        path: text for path in paths if re.search("Finding|Suspicion|Code", text := path.read_text("utf-8"))
    }
    return [(path, node) for path, text in texts.items() for node in ast.walk(ast.parse(text))]


def test_every_finding_that_the_source_makes_has_a_code_from_the_catalogue(nodes):
    made = {
        f"{path}:{node.lineno}": next((given.value for given in node.keywords if given.arg == "code"), None)
        for path, node in nodes
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("Finding", "Suspicion")
    }
    assert len(made) > 30
    assert [
        place for place, code in made.items() if isinstance(code, ast.Constant | ast.JoinedStr | None)
    ] == []


def test_every_code_is_used(nodes):
    used = {n.attr for _, n in nodes if isinstance(n, ast.Attribute) and getattr(n.value, "id", "") == "Code"}
    assert used == set(Code.__members__)


def test_each_code_has_a_name_a_meaning_and_advice():
    for code in Code:
        assert code == code.name.lower().replace("_", "-")
        assert code.meaning.endswith(".") and code.advice.endswith(".")
        assert Finding("a.csv", 2, "wrong", code=code.value).advice == code.advice
