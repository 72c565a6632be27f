"""Which temperature a series belongs to, a thermometer's correction, and what several temperatures give together."""

import math
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import constants as si

from virialab import InputError, Study
from virialab.analysis.rigorous.study.temperatures import fit_dependence
from virialab.analysis.thermometer_correction import with_true_temperatures
from virialab.analysis.uncertain import Uncertain
from virialab.config.fields import Estimate
from virialab.config.gases import constants_of
from virialab.config.thermometer import ProbeCertificate
from virialab.config.thermometer_correction import ThermometerCorrection
from virialab.records.findings import Code, Source
from virialab.records.series.burnett import BurnettPoint, BurnettRun
from virialab.records.study import Isotherm, IsothermPoint, VolumeRatioRun
from virialab.records.temperatures import (
    at_temperatures,
    by_temperature,
    overruled_temperatures,
    own_temperatures,
)

HERE, COLD, WARM = Source("table", 7), Estimate(300.0, 0.01), Estimate(340.0, 0.02)
RATIO = VolumeRatioRun((4e5, 2e5, 4e5, 2e5), (), HERE)
DEBYE = 1e6 * si.N_A * (1e-21 / si.c) ** 2 / (9 * si.epsilon_0 * si.k)  # cm³ K/(mol D²)


def isotherm(*kelvins):
    return Isotherm(
        "Ar", str(kelvins), "A", 1e-10, tuple(IsothermPoint(1e5, 1e-10, HERE, t) for t in kelvins)
    )


def burnett(*kelvins):
    points = (
        BurnettPoint(step=n, pressure=1e5, source=HERE, temperature=t) for n, t in enumerate(kelvins, 1)
    )
    return BurnettRun(sample="Ar", run=str(kelvins), points=tuple(points))


def placed(*series, stated=(COLD, WARM)):
    return at_temperatures(Study(("Ar",), COLD, series=series), stated)


def temperatures(study):
    return [study.setup_of(series).temperature for series in study.series]


def test_a_series_goes_to_the_nearest_stated_temperature():
    study = placed(isotherm(339, 338, 200), isotherm(310, 310), isotherm(), RATIO)
    assert temperatures(study) == [WARM, COLD, COLD, COLD] and study.series[1].setup is None
    assert temperatures(placed(isotherm(339, 339), stated=[COLD])) == [COLD]
    with pytest.raises(InputError, match="table, line 7"):
        placed(isotherm(None))


@pytest.mark.parametrize(
    ("kelvins", "expected"),
    [
        ((320, 320), 320),
        ((301.5, 301.5), 301.5),
        ((301, 301), 300),
        ((320,), 300),
        ((319, 320, 330), 320),
        ((310, 320, 330), 300),
        ((310, 320, 320, 330), 300),
        ((-5, -5), 300),
        ((None, None), 300),
    ],
)
def test_a_steady_burnett_run_far_from_the_stated_temperature_has_its_own(kelvins, expected):
    assert temperatures(placed(burnett(*kelvins), stated=[COLD])) == [Estimate(expected, COLD.u)]


def test_burnett_runs_near_each_other_share_the_first_one_s_temperature():
    study = placed(isotherm(320, 320), burnett(320, 320), burnett(320.5, 320.5), stated=[COLD])
    assert [each.value for each in temperatures(study)] == [300, 320, 320]


def test_parts_are_coldest_first_and_each_has_the_apparatus_s_series():
    stated = [Estimate(kelvin, 0.01) for kelvin in (300, 340, 341, 301, 280)]
    series = [isotherm(each.value) for each in stated[1:]]
    parts = by_temperature(placed(*series, RATIO, stated=stated))
    assert [(part.temperature.value, len(part.isotherms), part.volume_ratios) for part in parts] == [
        (280, 1, (RATIO,)),
        (300, 1, (RATIO,)),
        (340, 2, (RATIO,)),
    ]
    for one in (placed(isotherm(300), RATIO), placed(RATIO)):
        assert by_temperature(one)[0] is one


@pytest.mark.parametrize(
    ("kelvins", "is_overruled"),
    [
        ((300.01,), False),
        ((299.99,), False),
        ((300.02,), True),
        ((299.98,), True),
        ((299.9, 300.1), False),
        ((300.1, 250), True),
        ((300.1, 299), False),
        ((305,), True),
        ((None,), False),
    ],
)
def test_readings_that_contradict_the_stated_temperature_are_a_finding(kelvins, is_overruled):
    findings = overruled_temperatures(placed(isotherm(*kelvins), stated=[COLD]), "study.toml", 3)
    assert [(each.line, each.temperature) for each in findings] == ([(3, 300)] if is_overruled else [])


def corrected(study, **stated):
    return with_true_temperatures(study, ThermometerCorrection(**stated), "probe.toml")


def points(*pairs):
    return [{"reading": f"{reading} K", "correction": f"{correction} K"} for reading, correction in pairs]


def test_every_temperature_gets_the_thermometer_s_correction():
    study = placed(isotherm(300), isotherm(338), RATIO)
    after = corrected(study, points=points((350, 0.7), (290, 0.1)))
    assert [part.temperature.value for part in by_temperature(after)] == pytest.approx([300.2, 340.6])
    assert [t for side in after.isotherms for t in own_temperatures(side)] == pytest.approx([300.2, 338.58])
    assert [each.u for each in temperatures(after)] == [0.01, 0.02, 0.01] and after.findings == ()
    assert "+0.200 K at 300.00 K, +0.600 K at 340.00 K" in after.notes[0]
    shifted = corrected(study, correction="-0.5 K", u="3 mK")
    assert (
        temperatures(shifted)[:2] == [Estimate(299.5, 0.003), Estimate(339.5, 0.003)] and not shifted.findings
    )
    assert temperatures(corrected(study, correction="0 K")) == temperatures(study)


@pytest.mark.parametrize(
    ("low", "high", "beyond"), [(301, 339, []), (301.5, 339, [300.1]), (301, 338.5, [340.2])]
)
def test_a_temperature_beyond_the_correction_s_points_is_a_finding(low, high, beyond):
    after = corrected(
        placed(isotherm(300), isotherm(340)), points=points((low, 0.1), (320, 0.1), (high, 0.2))
    )
    assert [each.temperature for each in after.findings] == pytest.approx(beyond)
    assert all((each.code, each.line) == (Code.THERMOMETER_EXTRAPOLATED, 1) for each in after.findings)


def test_a_later_certificate_replaces_the_logged_one_unless_it_is_another_probe_s():
    def probe(ohms):
        return ProbeCertificate(resistance=f"{ohms} ohm", iec60751={"A": 3.9083e-3, "B": -5.775e-7})

    study = replace(placed(isotherm(300)), probe=probe(100))
    after = corrected(study, certificate=probe(99.9))
    assert probe(99.9).resistance_at(after.temperature.value) == pytest.approx(probe(100).resistance_at(300))
    assert after.probe == probe(99.9) and after.findings == ()
    beyond = corrected(replace(study, temperature=Estimate(1130.0, 0.1)), certificate=probe(100))
    assert [each.code for each in beyond.findings] == [Code.THERMOMETER_EXTRAPOLATED]
    for given, ohms in ((study, 90), (study, 110), (study, 1), (replace(study, probe=None), 100)):
        with pytest.raises(InputError, match=r"probe\.toml: certificate"):
            corrected(given, certificate=probe(ohms))


def noisy(value, u):
    """Named as every fit names the noise of its readings."""
    return Uncertain.stated(Estimate(value, u), "bridge", "sample", "isotherms")


def fit_at(kelvin, a_eps=None, drift=0.0, **more):
    constants = {"N2O": constants_of("N2O").model_copy(update={"A_eps_slope": drift})}
    study = SimpleNamespace(temperature=Estimate(kelvin), gases=("N2O",), constants=constants)
    own = {"measured": lambda *_: a_eps, "pure_a_eps": lambda _: a_eps or noisy(7.0, 1.0), "quadrupole": None}
    return SimpleNamespace(study=study, **own | more)


def polar(kelvins, square=0.04, drift=0.0, u=1e-4, off=0.0):
    values = 7.6 + DEBYE * square / np.array(kelvins) + drift * (np.array(kelvins) - 300) + off
    return [fit_at(kelvin, noisy(value, u), drift) for kelvin, value in zip(kelvins, values, strict=True)]


U_SQUARE = math.sqrt(2) * 1e-4 / (DEBYE * (1 / 280 - 1 / 350))


@pytest.mark.parametrize("drift", [0.0, 2e-4])
def test_debye_s_law_gives_the_dipole_once_a_stated_drift_is_taken_off(drift):
    dependence = fit_dependence([*polar((280, 350), drift=drift), fit_at(400)])
    moment = dependence.numbers["dipoles", "N2O"]
    assert (moment.value, moment.u) == pytest.approx((0.2, U_SQUARE / 0.4), rel=1e-4)
    assert ["nothing checks it" in note for note in dependence.notes] == [True]
    assert "nothing checks it" not in fit_dependence(polar((280, 315, 350))).notes[0]


@pytest.mark.parametrize(("in_u", "bound"), [(4.5, None), (3.5, 5.5), (-3, 2)])
def test_a_dipole_within_four_u_of_zero_is_only_bounded(in_u, bound):
    dependence = fit_dependence(polar((280, 350), in_u * U_SQUARE))
    assert bool(dependence.numbers) == (bound is None)
    assert bound is None or f"below {math.sqrt(bound * U_SQUARE):.2g} D" in dependence.notes[0]
    assert fit_dependence(polar((280,))).notes == []


@pytest.mark.parametrize(("chi2", "is_told"), [(0.9, False), (4, False), (100, True)])
def test_scatter_about_the_law_widens_the_dipole_until_it_fits(chi2, is_told):
    kelvins = np.array([280.0, 315.0, 350.0])
    bend = np.cross(kelvins**0, 1 / kelvins)
    smooth, rough = (
        fit_dependence(polar(kelvins, off=1e-4 * size * bend / np.linalg.norm(bend)))
        for size in (0, chi2**0.5)
    )
    ratio = rough.numbers["dipoles", "N2O"].u / smooth.numbers["dipoles", "N2O"].u
    assert 0.999 < ratio / math.sqrt(max(chi2, 1)) < (1.1 if chi2 > 1 else 1.001)
    assert any("on 1 degrees of freedom" in note for note in rough.notes) == is_told


def with_moments(u_b_ind, noise, true_b_ind=3.0, gains=(1.0, 2.0), model=0.0):
    """B_eps_12 = B_ind + gain Θ², with Θ = 3. B_ind is stated as 2 at 300 K, and is a tenth more at 400 K."""
    fits = []
    for kelvin, gain, share in zip((400, 300), gains, (1.1, 1.0), strict=True):
        cross = noisy(true_b_ind * share + 9 * gain, noise)
        b_ind = Uncertain.stated(Estimate(2 * share, u_b_ind * share), "B_ind")
        square = (
            (cross - b_ind) / Uncertain(gain) * Uncertain.stated(Estimate(1.0, model), "molecular constants")
        )
        root = math.sqrt(square.value)
        moment = Uncertain(root, {key: part / (2 * root) for key, part in square.components.items()})
        rules = {"B_eps": SimpleNamespace(coefficients={"B_eps_12": cross})}
        fits.append(fit_at(kelvin, quadrupole=moment, b_ind=b_ind, rules=rules))
    return fits


def by_normal_equations(noise, prior=None):
    """Θ, its u, B_ind and its u."""
    rows, readings = np.array([[1, 1.1], [2, 1]]) / noise, np.array([12.3, 21]) / noise
    if prior:
        rows, readings = np.vstack([rows, [0, 1 / prior]]), [*readings, 2 / prior]
    (square, b_ind), u = np.linalg.lstsq(rows, readings)[0], np.sqrt(np.diag(np.linalg.inv(rows.T @ rows)))
    return [square**0.5, u[0] / (2 * square**0.5), b_ind, u[1]]


@pytest.mark.parametrize(
    ("u_b_ind", "noise", "prior", "notes"), [(2.0, 0.1, 2.0, 1), (0.5, 0.4, 0.5, 1), (0.2, 0.12, 0.2, 2)]
)
def test_the_stated_b_ind_counts_as_one_more_reading(u_b_ind, noise, prior, notes):
    dependence = fit_dependence(with_moments(u_b_ind, noise))
    moment, b_ind = dependence.numbers["quadrupole",], dependence.numbers["B_ind",]
    assert [moment.value, moment.u, b_ind.value, b_ind.u] == pytest.approx(by_normal_equations(noise, prior))
    assert dependence.free["B_ind"].value == pytest.approx(3.0) and len(dependence.notes) == notes


def test_the_molecular_model_s_error_does_not_drag_the_moment():
    plain, doubted = (
        fit_dependence(with_moments(0.5, 0.4, model=u)).numbers["quadrupole",] for u in (0.0, 0.2)
    )
    assert doubted.value == pytest.approx(plain.value) and doubted.u > 2 * plain.u


def test_an_exact_b_ind_or_a_single_moment_is_taken_as_it_is():
    fits = with_moments(0.0, 0.1, true_b_ind=2.0)
    exact = fit_dependence(fits)
    moment = exact.numbers["quadrupole",]
    assert (moment.value, moment.u) == pytest.approx((3, 0.1 / 5**0.5 / 6)) and not exact.free
    assert (exact.numbers["B_ind",].value, exact.numbers["B_ind",].u) == (2, 0)
    single = fit_dependence([fits[0], fit_at(300)])
    assert single.numbers["quadrupole",].u == fits[0].quadrupole.u and len(single.notes) == 1
