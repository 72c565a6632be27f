"""Permittivities as readings, isotherms that stand alone in both ways, and the states that they give."""

import json
from dataclasses import replace

import numpy as np
import pytest
from lone_isotherms import GASES, PRESSURES, U_DENSITY, TrueGas, write_study
from typer.testing import CliRunner

import virialab
from virialab.analysis.rigorous.monte_carlo import monte_carlo
from virialab.cli import app
from virialab.config.assumptions import CellProperties
from virialab.config.fields import Estimate
from virialab.core.errors import InputError
from virialab.records.findings import Source
from virialab.records.study import Isotherm, IsothermPoint

KELVINS = (313.15, 333.15, 353.15)


def usual(name, **changes):
    return TrueGas(name, GASES[name][3][0], GASES[name][4][0], **changes)


def study(folder, gas, seed=0, *arguments, **options):
    folder.mkdir(exist_ok=True)
    return write_study(folder, gas, np.random.default_rng(seed), *arguments, **options)


def z(quantity, truth):
    return abs(quantity.value - truth) / quantity.u


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = study(tmp_path_factory.mktemp("co2"), usual("CO2"), 1, KELVINS, spread=0.3)
    virialab.reprocess(folder, folder / "out", report=False, strict=True)
    return folder / "out"


@pytest.mark.parametrize("name", ["He", "CO2"])
def test_free_higher_terms_keep_a_eps_narrow(tmp_path, name):
    gas = usual(name, b=3e-4)
    a_eps = virialab.reduce(study(tmp_path, gas, spread=0.5), strict=True).samples[name]["A_eps"]
    assert z(a_eps, gas.coefficients(323.15)[0]) < 3 and a_eps.u < 3e-5 * a_eps.value
    assert a_eps.budget["truncation"] > 0


def test_a_reference_density_gives_b_eps_and_carries_its_uncertainty(tmp_path):
    gas = TrueGas("CH4", 11.0, -500.0)  # far from the literature's
    folder = study(tmp_path, gas, reference=True, spread=0.5)
    found = virialab.reduce(folder).samples["CH4"]
    for name, truth in zip(("A_eps", "B_eps", "C_eps"), gas.coefficients(323.15), strict=True):
        assert z(found[name], truth) < 1
    assert found["A_eps"].budget["reference equation"] == pytest.approx(U_DENSITY * 6.5464, rel=0.01)
    assert found["B_eps"].u < 0.4 and "B_p" not in found
    assert all(check.agrees for check in monte_carlo(virialab.load_study(folder), 300).checks.values())


def test_one_fit_of_all_temperatures_gives_the_laws_and_a_dipole(tmp_path):
    gas = usual("CO2", debye=6094.2 * 0.25)  # of half a debye
    results = virialab.reduce(study(tmp_path, gas, 0, KELVINS, reference=True))
    assert z(results.dipoles["CO2"], 0.5) < 3 and results.dipoles["CO2"].u < 1e-3
    tau = results.extras["laws"]["CO2"]["B_eps_tau"]
    assert tau["value"] == pytest.approx(1.9 * gas.coefficients(333.15)[1], abs=3 * tau["u"]) and tau["u"] < 5


def test_a_permittivity_is_not_corrected_for_the_cell_again(tmp_path):
    plain = virialab.load_study(study(tmp_path, usual("He")))
    soft = {"compressibility": Estimate(-1e-10, 1e-11), "stray_capacitance": Estimate(1e-12, 1e-13)}
    first, second = (
        virialab.reduce(each).samples["He"]["A_eps"]
        for each in (plain, replace(plain, cells=plain.cells.model_copy(update=soft)))
    )
    assert (first.value, first.u) == pytest.approx((second.value, second.u), rel=1e-9)


def test_each_cell_may_have_its_own_kappa(tmp_path):
    gas, kappas = usual("He"), {"B": -5e-12, "A": -2e-12}
    sides = [
        Isotherm("He", "1", cell, 1e-10, tuple(
            IsothermPoint(p, 1e-10 * gas.permittivity(323.15, p) * (1 + kappa * p), Source(cell, n))
            for n, p in enumerate(PRESSURES)
        ))
        for cell, kappa in kappas.items()
    ]  # fmt: skip
    cells = CellProperties(compressibility=Estimate(-2e-12, 1e-14), compressibility_B=Estimate(-5e-12, 1e-14))
    own = replace(
        virialab.load_study(study(tmp_path, gas)), isotherms=tuple(sides), cells=cells, screened=True
    )
    a_eps = virialab.reduce(own).samples["He"]["A_eps"]
    assert a_eps.value == pytest.approx(0.51725408, rel=3e-6)
    # κ RT/3 for each cell, of which the mean counts.
    assert a_eps.budget["shrinking"] == pytest.approx(1e-14 * 8.3145e6 * 323.15 / 3 / 2**0.5, rel=0.02)


def test_the_api_and_an_export_give_what_the_table_does(tmp_path):
    folder = study(tmp_path / "a", usual("Ar"), 0, KELVINS[:2], reference=True, series=1)
    _, kelvins, pressures, eps = np.loadtxt(folder / "points.csv", delimiter=",", skiprows=1).T
    loaded = virialab.load_study(folder)
    settings = {key: getattr(loaded, key) for key in ("readings", "fit", "cells", "vacuum", "cylinders")}
    given = virialab.permittivity_study(
        "argon", kelvins, pressures, eps, u_temperature=0.001, temperature_scale="thermodynamic", **settings
    )
    virialab.export(folder, tmp_path / "b")
    table, *others = (
        [(q.value, q.u) for q in virialab.reduce(source).by_place().values()]
        for source in (folder, given, tmp_path / "b")
    )
    for other in others:
        assert np.array(other) == pytest.approx(np.array(table), rel=1e-5)


def test_a_slip_in_a_permittivity_is_found(tmp_path):
    folder = study(tmp_path, usual("Ar"))
    lines = (folder / "points.csv").read_text(encoding="utf-8").splitlines()
    lines[5] = lines[5].rpartition(",")[0] + ",1.0245"
    (folder / "points.csv").write_text("\n".join(lines), encoding="utf-8")
    [finding] = virialab.reduce(folder).findings
    assert (finding.code, finding.line, finding.excluded) == (
        "off-curve",
        6,
        True,
    ) and "pF" not in finding.message


@pytest.mark.parametrize(("kelvin", "widest"), [(313.15, 1e-6), (323.15, 1e-5), (353.9, 2e-6)])
def test_a_state_is_the_true_one_whichever_is_given(stored, kelvin, widest):
    gas = usual("CO2")
    eps = gas.permittivity(kelvin, 5e6)
    state = virialab.state(stored, temperature=kelvin, pressure="5 MPa")
    assert z(state.permittivity, eps) < 3 and state.permittivity.u < widest
    assert z(state.density, gas.density(kelvin, 5e6)) < 1 and state.pressure.u == 0
    assert z(virialab.state(stored, temperature=kelvin, permittivity=eps).pressure, 5e6) < 3
    back = virialab.state(stored, temperature=kelvin, density=state.density.value)
    assert back.pressure.value == pytest.approx(5e6, abs=0.1 * back.pressure.u)


@pytest.mark.parametrize(
    "given", [{"temperature": 313.15, "pressure": 7.6e6}, {"temperature": 365, "pressure": 3e6}]
)
def test_a_state_outside_the_measured_range_must_be_asked_for(stored, given):
    with pytest.raises(InputError, match="outside the measured"):
        virialab.state(stored, **given)
    state = virialab.state(stored, **given, extrapolate=True)
    assert state.extrapolated and z(state.permittivity, usual("CO2").permittivity(*given.values())) < 3


@pytest.mark.parametrize(
    ("given", "cause"),
    [({}, "exactly one"), ({"pressure": 1e6, "density": 10}, "exactly one"), ({"pressure": "5"}, "no unit"),
     ({"permittivity": 0.9}, "more than 1"), ({"pressure": 1e6, "sample": "Xe"}, "only 'CO2'"),
     ({"pressure": 1e6, "x": 0.5}, "composition"), ({"pressure": float("nan")}, "more than 0"),
     ({"pressure": 6e6, "temperature": 280, "extrapolate": True}, "no gas|condense")],
)  # fmt: skip
def test_a_state_that_cannot_be_given_says_why(stored, given, cause):
    with pytest.raises(InputError, match=cause):
        virialab.state(stored, **{"temperature": 333.15} | given)


def test_the_command_and_results_without_a_model(stored, tmp_path):
    words = ["--sample", "co2", "--temperature", "50 degC", "--pressure", "50 bar"]
    printed = json.loads(CliRunner().invoke(app, ["state", str(stored), *words, "--json"]).stdout)
    assert printed["density"] == virialab.state(stored, temperature=323.15, pressure=5e6).density.as_json()
    content = json.loads((stored / "results.json").read_text(encoding="utf-8"))
    for model, cause in ((None, "reprocess"), ({"format": 1}, "damaged"), ({"format": 2}, "upgrade")):
        (tmp_path / "results.json").write_text(json.dumps(content | {"model": model}), encoding="utf-8")
        assert virialab.load_results(tmp_path).parts
        with pytest.raises(InputError, match=cause):
            virialab.state(tmp_path, temperature=323.15, pressure=5e6)


def test_a_state_at_any_x_of_a_measured_mixture(tmp_path):
    from CoolProp.CoolProp import PropsSI

    def truth(x, pressure):
        fluid = {0: "Argon", 1: "Nitrogen"}.get(x, f"Argon[{1 - x}]&Nitrogen[{x}]")
        d = 1e-6 * PropsSI("Dmolar", "T", 303.25, "P|gas", pressure, fluid)
        f = (4.140686 + (4.3877 - 4.140686) * x) * d + (1.71 + 0.12 * x + 0.5 * x * (1 - x)) * d**2
        return (1 + 2 * f) / (1 - f)

    rows = (
        f"{name},{p},{truth(x, p)}"
        for name, x in {"Ar": 0, "a": 0.3, "b": 0.7, "N2": 1}.items()
        for p in PRESSURES
    )
    (tmp_path / "t.csv").write_text("\n".join(["sample,p/Pa,ε", *rows]), encoding="utf-8")
    (tmp_path / "study.toml").write_text(
        'gases = ["Ar", "N2"]\ntemperature = { value = 303.25, u = 0.002, unit = "K" }\n[tables]\nisotherms = "t.csv"\n'
        "[readings]\nu_permittivity = 1e-7\nu_pressure_scale = 1e-5\n",
        encoding="utf-8",
    )
    results = virialab.reduce(tmp_path)
    for x in (0, 0.15, 0.5, 1):
        eps = virialab.state(results, x=x, temperature=303.25, pressure=4e6).permittivity
        assert z(eps, truth(x, 4e6)) < 2.5 and eps.u < 2e-5


@pytest.mark.parametrize(
    ("gas", "known"), [("CO2", 7.3459), ("Ar", 4.1407), ("R1234yf", 0), ("R1234ze(E)", 0)]
)
def test_published_points_reduce_as_they_are(tmp_path, shared_data, gas, known):
    published = shared_data / "public" / "permittivity_co2_ar_r1234_2018.csv"
    (tmp_path / "study.toml").write_text(
        f'gases = ["{gas}"]\ntemperature = {{ value = 297.6, u = 0.05, unit = "K" }}\n[tables]\n'
        f"isotherms = '{published}'\n[readings]\nu_permittivity = 2.5e-4\n[fit]\ndensity = 'reference'\n",
        encoding="utf-8",
    )
    results = virialab.reduce(tmp_path)
    assert not any(finding.excluded for finding in results.findings)
    assert list(results.dipoles) == ([] if known else [gas])
    assert not known or all(z(part.samples[gas]["A_eps"], known) < 3 for part in results.parts)
