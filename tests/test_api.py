"""What `import virialab` offers, and its page in the manual."""

import ast
import inspect
import pkgutil
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from benches import read_json
from typer.testing import CliRunner

import virialab
from virialab.cli import app
from virialab.reducing.reprocessing import STALE_REPORT

PAGE = (Path(__file__).parents[1] / "docs" / "api.md").read_text(encoding="utf-8")
# The first cell of each row of the page's tables.
LISTED = dict(re.findall(r"^\| `(virialab\.[\w.]+)(\(.*?\))?`", PAGE, re.MULTILINE))


def signature(function):
    """As the page writes it: without annotations."""
    found = inspect.signature(function)
    plain = [each.replace(annotation=each.empty) for each in found.parameters.values()]
    return str(inspect.Signature(plain)).replace("'", '"')


def test_the_page_lists_the_api_and_nothing_that_is_not_there():
    assert (
        sorted(name.removeprefix("virialab.") for name in LISTED if name.count(".") == 1) == virialab.__all__
    )
    for name, arguments in LISTED.items():
        thing = pkgutil.resolve_name(name)
        if inspect.isfunction(thing):  # the page may write a long default as …
            assert re.fullmatch(re.escape(arguments).replace("…", ".+"), signature(thing)), name + signature(
                thing
            )


def test_editors_are_told_the_same_names():
    imports = (
        node for node in ast.walk(ast.parse(inspect.getsource(virialab))) if isinstance(node, ast.alias)
    )
    assert sorted(node.asname for node in imports if node.asname) == virialab.__all__


def test_importing_loads_nothing_else():
    program = (
        "import sys, virialab; print(*sorted(m for m in sys.modules if m.startswith(('virialab', 'numpy'))))"
    )
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.stdout.split() == ["virialab", "virialab._moved"]
    assert not hasattr(virialab, "nothing")


def contents(folder):
    return {path.name: (path.stat().st_mtime_ns, path.read_bytes()) for path in folder.iterdir()}


@pytest.fixture
def reported_run(short_run, tmp_path):
    run = shutil.copytree(short_run, tmp_path / "run")
    virialab.analyse_run(run, report=False)
    (run / "report.html").write_text("the rigorous report", encoding="utf-8")
    return run


def test_reading_and_reducing_change_no_file_and_give_what_reprocessing_gives(reported_run):
    before = contents(reported_run)
    stored = virialab.load_results(reported_run)
    for source in (str(reported_run), virialab.load_study(str(reported_run))):
        assert virialab.reduce(source).by_place() == stored.by_place()
    assert contents(reported_run) == before


def test_a_report_is_never_deleted_and_never_passes_for_that_of_other_results(reported_run):
    assert STALE_REPORT not in virialab.analyse_run(reported_run, report=False).notes
    for _ in range(2):
        assert STALE_REPORT in virialab.analyse_run(reported_run, method="classic", report=False).notes
        assert STALE_REPORT in read_json(reported_run / "results.json")["notes"]
    assert (reported_run / "report.html").read_text(encoding="utf-8") == "the rigorous report"
    virialab.analyse_run(reported_run, method="classic")
    assert STALE_REPORT not in read_json(reported_run / "results.json")["notes"]


def test_the_terminal_names_the_gases_the_temperature_and_only_the_files_written(short_run, tmp_path):
    (tmp_path / "report.html").write_text("an earlier report", encoding="utf-8")
    shown = (
        CliRunner().invoke(app, ["reprocess", str(short_run), "--out", str(tmp_path), "--no-report"]).output
    )
    assert "Ar and N2O at 303.25" in shown and STALE_REPORT in shown
    assert shown.strip().endswith("results.json")
    stored = read_json(tmp_path / "results.json")
    assert stored["gases"] == ["Ar", "N2O"] and stored["temperature"].keys() == {"value", "u", "unit"}
