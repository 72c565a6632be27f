"""What a newcomer meets first."""

import re

import pytest
from benches import THESIS, sample, short_configuration
from browser import browser_page
from typer.testing import CliRunner

import virialab
from virialab.cli import app
from virialab.core.errors import InputError
from virialab.measuring.rehearsing import rehearse
from virialab.measuring.starter_files import write_starter_files


def output(*words):
    done = CliRunner().invoke(app, [*map(str, words)], catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.output


@pytest.mark.parametrize(("gases", "names"), [(["sulfur hexafluoride"], 1), (["He", "propane"], 5)])
def test_init_writes_a_campaign_that_the_bench_can_do_with_none_of_the_demos_truth(tmp_path, gases, names):
    output("init", tmp_path, *(f"--gas={gas}" for gas in gases), "--temperature", "35 degC")
    written = virialab.load_configuration(tmp_path)
    rehearse(written.campaign, written.bench)
    assert len(written.campaign.samples) == names and all(each.densities for each in written.campaign.samples)
    assert (
        written.campaign.temperature == pytest.approx(308.15)
        and not written.simulation.truth.model_fields_set
    )
    assert not any(
        re.search("N2O|M08|10.48", path.read_text(encoding="utf-8")) for path in tmp_path.iterdir()
    )


def test_init_says_what_it_cannot_do(tmp_path):
    with pytest.raises(InputError, match="cannot measure H2O"):
        write_starter_files(tmp_path, gases=["water"], temperature="25 degC")
    with pytest.raises(InputError, match="--temperature"):
        write_starter_files(tmp_path, gases=["Ar"])
    assert not any(tmp_path.iterdir())
    assert "[constants.Argn]" in output("init", tmp_path, "--gas=Argn", "--temperature=300 K")


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """The tables that `init` writes, filled in."""
    folder = tmp_path_factory.mktemp("tables")
    output("init", folder, "--tables", "--gas=Ar", "--gas=N2O", "--temperature=30.10 degC")
    with pytest.raises(InputError, match="has no row of numbers"):
        virialab.load_study(folder)
    for name, columns in (("isotherms.csv", 6), ("expansions.csv", 8)):
        rows = [row.split(",") for row in (THESIS / name).read_text(encoding="utf-8").splitlines()[1:]]
        text = (folder / name).read_text(encoding="utf-8").replace("p/kPa", "p/psi")
        text += "".join(f"{','.join(row[:columns])}\n" for row in rows if row[0] == "M08")
        (folder / name).write_text(text, encoding="utf-8")
    text = (folder / "study.toml").read_text(encoding="utf-8").replace('"isotherms.csv"', '["isotherms.csv"]')
    text = text.replace('laboratory = ""', 'laboratory = "Gas <b>lab"').replace(
        'operator = ""', 'operator = "R&D"'
    )
    (folder / "study.toml").write_text(
        f'{text}[cylinders.M08]\nlot = 4711\npurity = "5.0"\n', encoding="utf-8"
    )
    return folder


@pytest.mark.parametrize(
    "command", ["reprocess --no-report --out", "export --out", "figures --out", "compare"]
)
def test_every_command_says_how_it_read_the_tables(study, tmp_path, command):
    name, *options = command.split()
    told = output(name, study, *options, *([tmp_path] if options else []))
    assert "'p/psi' as pressure in psi" in told and "skipped comments on lines 1 to 2" in told


def test_the_report_names_the_laboratory_and_can_be_read_on_a_phone(study, tmp_path):
    virialab.export(study, tmp_path / "copy")
    assert virialab.load_study(tmp_path / "copy").report == virialab.load_study(study).report
    virialab.reprocess(study, tmp_path / "out")
    with browser_page(width=375) as page:
        page.goto((tmp_path / "out" / "report.html").as_uri())
        assert "Gas <b>lab · R&D" in page.inner_text("header")
        assert re.search(r"M08\s+4711\s+5\.0", page.inner_text("#provenance"))
        page.wait_for_selector("#results .scroll-cue:not([hidden])")
        assert page.eval_on_selector_all(
            ".scroll",
            "all => all.every(e => e.scrollWidth <= e.clientWidth + 1 || !e.previousSibling.hidden)",
        )
        # A table that scrolls has no need to break a unit or a word.
        wraps = page.eval_on_selector_all(
            ".scroll table:not(.findings) td", "all => all.map(e => getComputedStyle(e).overflowWrap)"
        )
        assert wraps and "anywhere" not in wraps
        # Labels are 8 pt in a plot's own units.
        scales = page.eval_on_selector_all("svg.plot", "all => all.map(e => e.getScreenCTM().a)")
        assert 8 * min(scales) > 10 and page.evaluate("document.documentElement.scrollWidth") == 375
        assert not page.problems


def test_a_pure_gas_may_have_x_of_1():
    def pure(x):
        return short_configuration({"gases": ["N2O"], "samples": [sample("N2O", x)]}).campaign

    assert pure(1) == pure(0)


def test_a_refused_density_comes_with_one_that_is_allowed():
    def rehearsed(density):
        configuration = short_configuration({"samples": [sample("N2O", 1, (density,))]})
        rehearse(configuration.campaign, configuration.bench)

    with pytest.raises(InputError, match="may go to") as refusal:
        rehearsed(9)
    rehearsed(0.99 * float(re.search(r"may go to ([\d.]+) mol/L", str(refusal.value))[1]))


def test_a_plan_shows_no_rounding_error_as_an_uncertainty():
    forecasts = virialab.predict(short_configuration({"samples": [sample("M", 0.5)]})).forecasts
    assert [forecasts["mixture", name].random for name in ("B_eps_11", "B_eps_22", "B_p_11", "B_p_22")] == [
        0
    ] * 4


@pytest.mark.parametrize("command", ["", "run", "reprocess", "calibrate", "gas viscosity"])
def test_help_shows_no_python_type(command):
    assert not re.search(r"<(bool|str|list|int|float|path)", output(*command.split(), "--help"))


@pytest.mark.parametrize(("breaks_above", "calibration"), [("0.5 bar", {}), ("9 bar", {}), ("5 bar", None)])
def test_a_gauge_that_has_burst_is_named(tmp_path, breaks_above, calibration):
    configuration = short_configuration(
        {"calibration": calibration},
        {"gauge": {"model": "DruckPACE"}},
        {"gauge": {"breaks_above": breaks_above}},
    )
    with pytest.raises(
        virialab.BenchFault, match=r"^The gauge [^:]*beyond its rating.* probably been broken"
    ):
        virialab.run_campaign(configuration, tmp_path / "run", certificate=False)
