"""The manual's commands and examples run, and its links lead somewhere."""

import re
import shlex
import shutil
import tomllib
from pathlib import Path

import pytest
from benches import merged, short_configuration, short_tables, write_files
from typer.testing import CliRunner

from virialab.cli import app
from virialab.config.bench import Bench
from virialab.config.decisions import Decisions
from virialab.config.loading import validate
from virialab.config.study import StudyFile
from virialab.measuring.starter_files import write_starter_files

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, *languages):
    found = re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)
    return [(language, text) for language, text in found if language in languages]


def commands(text):
    return [
        shlex.split(line, comments=True)[1:] for line in text.splitlines() if line.startswith("virialab ")
    ]


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if blocks(page, "sh", "python") and page.name != "tutorial.md"],
    ids=lambda p: p.name,
)
def test_the_examples_run(page, tmp_path, monkeypatch, short_run):
    """In order, in a folder that holds a shortened `my-lab` and a finished run."""
    monkeypatch.chdir(tmp_path)
    write_starter_files("my-lab")
    write_files(Path("my-lab"), short_tables())
    shutil.copytree(short_run, "runs/demo-1")
    names = {}
    for language, text in blocks(page, "sh", "python"):
        if language == "python":
            exec(text, names)
        for words in commands(text) if language == "sh" else ():
            done = CliRunner().invoke(app, words, catch_exceptions=False)
            assert done.exit_code == 0, (words, done.output)


def test_the_settings_shown_are_valid():
    def shown(name):
        return [tomllib.loads(text) for _, text in blocks(ROOT / "docs" / name, "toml")]

    for table in shown("bench.md") + shown("thermometer.md")[:1]:
        bench = merged(short_tables()["bench"], {"tester": None}) | table
        assert validate(Bench, bench, "bench.md").model_fields_set >= table.keys()
    for table in shown("simulator.md"):
        assert short_configuration(simulation=table).simulation.model_fields_set >= table.keys()
    [study, decisions] = shown("reprocessing.md")
    assert validate(StudyFile, study, "study.toml").tables.expansions.sheet == "expansions"
    [tables] = shown("tables.md")
    assert validate(StudyFile, study | tables, "study.toml").tables.files("isotherms")[0].sample == "Ar"
    assert validate(Decisions, decisions, "decisions.toml").force[0].line == 63


def test_every_link_leads_to_a_file_and_a_heading():
    linked = set()
    for page in PAGES:
        for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
            if file.startswith("https://"):
                continue
            target = (page.parent / file).resolve() if file else page
            assert target.exists(), (page.name, file)
            linked |= {target} if page.name == "README.md" else set()
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
                slugs = [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
                assert anchor in slugs, (page.name, file, anchor)
    assert linked >= set(PAGES[1:])
