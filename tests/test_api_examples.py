"""Each name of the API has a docstring with an example, and the example is right."""

import ast
import doctest
import inspect
import shutil

import pytest

import virialab
from virialab.records.corrections import CorrectionFiles

# These take long, or need a live run or files of the user's. Their calls are only held against the signatures.
NOT_RUN = {
    *("BenchFault", "GuardRefusal", "InstrumentError", "Interrupted", "LogError"),
    *("calibrate_from_table", "characterise", "gauge_history", "interpolate_calibration", "save_figures"),
    *(
        "check_campaign",
        "extend_campaign",
        "open_station",
        "predict",
        "probe",
        "resume_campaign",
        "run_campaign",
    ),
    *("calibrate", "list_gauges", "steer"),
}
NAMES = virialab.__all__


def examples(name):
    text = getattr(virialab, name).__doc__
    return doctest.DocTestParser().get_doctest(text, {"virialab": virialab}, name, None, None)


@pytest.fixture(scope="module")
def laboratory(tmp_path_factory, short_run):
    folder = tmp_path_factory.mktemp("examples")
    virialab.write_starter_files(folder / "my-lab")
    shutil.copytree(short_run, folder / "runs" / "demo-1")
    return folder


@pytest.mark.parametrize("name", NAMES)
def test_a_docstring_starts_with_a_sentence_and_has_an_example_with_real_arguments(name):
    assert getattr(virialab, name).__doc__.splitlines()[0].endswith(".")
    nodes = list(ast.walk(ast.parse("".join(example.source for example in examples(name).examples))))
    used = [
        node for node in nodes if isinstance(node, ast.Attribute) and ast.unparse(node.value) == "virialab"
    ]
    assert used and {node.attr for node in used} <= {*virialab.__all__}
    assert inspect.isclass(getattr(virialab, name)) or name in {node.attr for node in used}
    for call in (node for node in nodes if isinstance(node, ast.Call) and node.func in used):
        signature = inspect.signature(getattr(virialab, call.func.attr))
        signature.bind(*call.args, **dict.fromkeys(given.arg for given in call.keywords))
        named = {*signature.parameters, *CorrectionFiles.__annotations__}  # ** would take any keyword
        assert {given.arg for given in call.keywords} <= named


@pytest.mark.parametrize("name", [name for name in NAMES if name not in NOT_RUN])
def test_an_example_gives_what_it_shows(name, laboratory, monkeypatch):
    monkeypatch.chdir(laboratory)
    assert doctest.DocTestRunner(verbose=False).run(examples(name)).failed == 0
