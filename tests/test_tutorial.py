"""The tutorial works as written, starting in an empty folder."""

import csv
import re
import shlex
import tomllib
from pathlib import Path

import pytest
import tomli_w
from benches import merged, read_json
from typer.testing import CliRunner

from virialab.cli import app

TUTORIAL = (Path(__file__).parents[1] / "docs" / "tutorial.md").read_text(encoding="utf-8")


def edit(block):
    """A block of settings starts with the file that they go into."""
    path = Path(block.splitlines()[0].removeprefix("# "))
    settings = merged(tomllib.loads(path.read_text(encoding="utf-8")), tomllib.loads(block))
    path.write_text(tomli_w.dumps(settings), encoding="utf-8")


def test_the_tutorial(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    printed = {}
    for language, block in re.findall(r"^```(\w+)\n(.*?)^```", TUTORIAL, re.DOTALL | re.MULTILINE):
        if language == "toml":
            edit(block)
        elif language == "python":
            exec(block, {})
        for line in block.splitlines() if language == "sh" else ():
            done = CliRunner().invoke(app, shlex.split(line)[1:], catch_exceptions=False)
            assert done.exit_code == 0, (line, done.output)
            printed[line] = done.output

    found, true = (
        read_json(Path("runs/argon", name))["samples"]["Ar"] for name in ("results.json", "truth.json")
    )
    again = read_json(Path("paper/check/results.json"))["samples"]["Ar"]
    with Path("paper/results.csv").open(encoding="utf-8-sig") as file:
        table = {row["quantity"]: float(row["value"]) for row in csv.DictReader(file)}
    for name in ("A_eps", "B_eps", "C_eps", "B_p"):
        assert abs(found[name]["value"] - true[name]["value"]) < 3 * found[name]["u"]
        assert [table[name], again[name]["value"]] == pytest.approx([found[name]["value"]] * 2, rel=1e-6)
    report = Path("runs/argon/report.html").read_text(encoding="utf-8")
    assert "Gas metrology, room 12" in report and "A-0417" in report
    assert "piston.area" in printed["virialab check lab"] and "B_eps" in capsys.readouterr().out
