"""A thermometer gives the temperature of every reading, and the bath is trimmed to it."""

import pytest
import tomli_w
from bench_family import harmed
from benches import read_json, records, sample, short_configuration
from wires import PT100, SPRT

import virialab
from virialab.config.loading import validate
from virialab.config.thermometer import ProbeCertificate
from virialab.core.errors import BenchFault, InputError
from virialab.procedures.bath import settle_bath
from virialab.procedures.fill import connect_gas, fill
from virialab.reducing.preparing import corrected_study

TARGET = 303.15
ARGON = {
    "gases": ["Ar"],
    "samples": [sample("Ar", 0, (6.5,))],
    "calibration": None,
    "volume_ratio": {"runs": 1},
    "temperature": f"{TARGET} K",
}
FULL_RANGE = {"valves": {"channels": {"gauge": None}}, "limits": {"gauge": "200 bar"}}
SUPER = {"model": "Fluke1594A", "link": "simulated"}


def configured(thermometer, simulation=None, **bench):
    perfect_gauge = {
        "gauge": {"nonlinearity": [], "ripple": "0 Pa"},
        "truth": {"B_eps_12": None, "cylinders": None},
    }
    return short_configuration(
        ARGON,
        {"thermometer": thermometer, "readings": {"u_pressure_scale": 1e-5}, **bench},
        perfect_gauge | (simulation or {}),
    )


def pull_of_a_eps(run, study=None):
    found = virialab.reduce(study or run).samples["Ar"]["A_eps"]
    return (found.value - read_json(run / "truth.json")["samples"]["Ar"]["A_eps"]["value"]) / found.u


def test_without_one_a_display_that_is_off_biases_a_result(tmp_path):
    virialab.run_campaign(configured(None, {"bath": {"offset": "1 K"}}), tmp_path)
    assert abs(pull_of_a_eps(tmp_path)) > 6


@pytest.mark.parametrize(
    ("thermometer", "offset", "bench"),
    [
        (SUPER, 1, {"gauge": {"model": "Digiquartz"}, **FULL_RANGE}),
        (
            {"model": "Fluke1502A", "link": "simulated", "certificate": PT100},
            -1,
            {"bath": {"model": "Julabo"}},
        ),
        (
            {"model": "IsotechMilliK", "link": "simulated", "certificate": SPRT},
            1,
            {"bath": {"link": "manual"}},
        ),
        ({"model": "ScpiMultimeter", "link": "simulated", "certificate": PT100}, -2.5, {}),
        ({"link": "manual", "certificate": SPRT}, 1, {}),
    ],
)
def test_with_one_it_does_not(tmp_path, thermometer, offset, bench):
    configuration = configured(
        thermometer, {"bath": {"offset": f"{offset} K"}}, operator="simulated", **bench
    )
    virialab.run_campaign(configuration, tmp_path)
    assert abs(pull_of_a_eps(tmp_path)) < 3
    counted = [
        each for each in records(tmp_path, "reading") if each["quantity"] == "temperature" and "role" in each
    ]
    assert counted and all(abs(each["value"] - TARGET) < 0.02 for each in counted)
    assert all(("resistance" in each) == ("certificate" in thermometer) for each in counted)
    assert records(tmp_path, "setpoint")[-1]["value"] == pytest.approx(TARGET + offset, abs=0.02)


@pytest.mark.parametrize(
    ("simulation", "cause", "furthest"),
    [
        ({"thermometer": {"offset": "-20 K"}}, r"reads -20\.0\d K from the bath's display", 0),
        ({"thermometer": {"offset": "4 K"}}, r"reads \+[34]\.\d\d K", 0),
        ({"faults": [{"kind": "probe_out"}]}, r"reads -(7\.9|8\.0)\d K", 0.01),
        ({"faults": [{"kind": "probe_out"}], "bath": {"start": "302.5 K"}}, "did not follow", 0.7),
    ],
)
def test_a_wrong_thermometer_does_not_make_the_trim_run_away(tmp_path, simulation, cause, furthest):
    with (
        pytest.raises(BenchFault, match=f"{cause}.*Is the probe in the bath"),
        virialab.open_station(configured(SUPER, simulation), tmp_path) as station,
    ):
        settle_bath(station)
    setpoints = [each["value"] for each in records(tmp_path, "setpoint")]
    assert max(abs(each - TARGET) for each in setpoints) <= furthest and setpoints[-1] == TARGET


def test_the_bath_is_not_trimmed_under_full_cells(tmp_path):
    configuration = configured(SUPER)
    with virialab.open_station(configuration, tmp_path) as station:
        connect_gas(station, configuration.campaign.samples[0])
        fill(station, 50e5)
        station.evidence.trim += 1
        with pytest.raises(virialab.GuardRefusal, match="may hold gas"):
            station.set_bath(TARGET)


@pytest.mark.parametrize("blind", ["thermometer", "bath"])
def test_either_sensor_alone_saves_full_cells_from_a_runaway_bath(tmp_path, blind):
    faults = [{"kind": "bath_drift", "at": "12 h", "offset": "110 K"}]
    faults += [{"kind": "probe_out", "at": "11 h"}] if blind == "thermometer" else []
    bench = {"bath": {"link": "manual"}, "operator": "simulated"} if blind == "bath" else {}
    configuration = configured(SUPER, {"faults": faults, "bath": {"start": f"{TARGET} K"}}, **bench)
    with (
        pytest.raises(BenchFault, match="The bath is at"),
        virialab.open_station(configuration, tmp_path) as station,
    ):
        connect_gas(station, configuration.campaign.samples[0])
        fill(station, 170e5)
        station.wait(20 * 3600)
    assert not harmed(
        read_json(tmp_path / "sim-state.json")["state"]["peak_pressure"], configuration.bench.limits
    )


def test_check_names_a_missing_certificate_and_one_that_is_extrapolated():
    with pytest.raises(InputError, match=r"thermometer\.certificate: ScpiMultimeter gives ohms"):
        virialab.check_campaign(configured({"model": "ScpiMultimeter", "link": "simulated"}))
    narrow = {"resistance": "25 ohm", "its90": {"TPW-Ga": {"a": 1e-4}}}
    ready = virialab.check_campaign(configured(SUPER | {"certificate": narrow}))
    assert "1594" in ready.identities["thermometer"] and "extrapolated to 303.15 K" in " ".join(
        ready.warnings
    )


WRONG = SPRT | {"resistance": "25.48 ohm"}  # which reads 0.22 K too high


def recertified(run, tmp_path, certificate):
    (tmp_path / "later.toml").write_text(tomli_w.dumps({"certificate": certificate}), encoding="utf-8")
    return corrected_study(run, thermometer=tmp_path / "later.toml")


def test_a_later_certificate_converts_the_logged_resistances_again(tmp_path):
    run, true = tmp_path / "run", {"thermometer": {"certificate": SPRT}, "bath": {"offset": "0 K"}}
    virialab.run_campaign(configured(SUPER | {"certificate": WRONG}, true), run)
    study, right = recertified(run, tmp_path, SPRT), validate(ProbeCertificate, SPRT, "")
    logged = [each for each in records(run, "reading") if each.get("step") == "isotherm Ar 1"]
    expected = [right.temperature(each["resistance"]) for each in logged if "resistance" in each]
    assert [point.temperature for point in study.isotherms[0].points] == pytest.approx(expected, abs=1e-7)
    assert study.temperature.value == pytest.approx(
        read_json(run / "sim-state.json")["state"]["bath_setpoint"], abs=0.015
    )
    assert abs(pull_of_a_eps(run, study)) < 2 < abs(pull_of_a_eps(run))
    with pytest.raises(InputError, match=r"cannot have .* ohm"):
        recertified(run, tmp_path, PT100 | {"resistance": "1000 ohm"})
    with pytest.raises(InputError, match="another probe's"):
        recertified(run, tmp_path, SPRT | {"resistance": "20 ohm"})


@pytest.mark.parametrize("certificate", [WRONG, SPRT])
def test_a_resumed_run_keeps_its_trim_and_takes_a_later_certificate_only_if_it_had_one_probe(
    tmp_path, certificate
):
    def stop_once_settled(record, progress):
        if record["kind"] == "step" and record["status"] == "done":
            raise KeyboardInterrupt

    run, simulation = tmp_path / "run", {"bath": {"offset": "1 K"}}
    with pytest.raises(virialab.Interrupted):
        first = configured(SUPER | {"certificate": SPRT}, simulation)
        virialab.run_campaign(first, run, observers=[stop_once_settled])
    virialab.resume_campaign(run, bench=configured(SUPER | {"certificate": certificate}).bench)
    if certificate is SPRT:
        assert all(abs(each["value"] - TARGET - 1) < 0.02 for each in records(run, "setpoint"))
        assert recertified(run, tmp_path, WRONG).temperature.value == pytest.approx(TARGET + 0.22, abs=0.01)
    else:
        with pytest.raises(InputError, match="one certificate throughout"):
            recertified(run, tmp_path, SPRT)


def test_a_certificate_cannot_apply_to_a_baths_display(short_run, tmp_path):
    with pytest.raises(InputError, match="for other readings give a correction"):
        recertified(short_run, tmp_path, SPRT)
