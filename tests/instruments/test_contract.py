"""What every driver must do, over every link and through every fault of the line."""

import locale
import os
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from dataclasses import asdict

import pytest
from wires import DRIVERS, MODELS, on_a_pty, panel, simulated

from virialab.config.faults import LINK_KINDS
from virialab.config.plumbing import Valve, Volume
from virialab.core.errors import InstrumentError
from virialab.instruments.registry import INTERFACES, SHIPPED_DRIVERS, build_instrument
from virialab.sim.devices.models import FIRMWARE

MANUAL = [(role, "manual") for role in MODELS]
needs_pty = pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")


def exercise(role, rig, slack=0.0):
    """Use the instrument in two different states of the bench, so that a stale reply would show."""
    driver, world = rig.driver, rig.world
    for turn in (0, 1):
        if role == "bridge":
            cell = world.state.selected_cell = (Volume.A, Volume.B)[turn]
            assert driver.read_capacitance().value == pytest.approx(
                world.apparatus().capacitance(cell), abs=1e-16
            )
        elif role == "gauge":
            world.state.moles[Volume.GAUGE] *= 2
            world.clock.sleep(1)
            reading, true = driver.read_pressure(), world.apparatus().pressure(Volume.GAUGE)
            assert reading.value == pytest.approx(true, rel=0.02) and reading.raw
        elif role == "bath":
            driver.set_temperature(303.25 + turn)
            world.clock.sleep(30000)
            assert driver.read_temperature().value == pytest.approx(303.25 + turn, abs=0.011 + slack)
        elif role == "thermometer":
            world.set_bath(303.25 + turn)
            world.clock.sleep(30000)
            reading, true = driver.read_temperature(), world.apparatus().bath.temperature()
            assert reading.value == pytest.approx(true, abs=0.003) and reading.raw
            assert reading.resistance == pytest.approx(111.7 + 0.39 * turn, abs=0.02)
        elif role == "tester":
            world.apparatus().float_piston(5e5 if turn else None)
            assert driver.read_piston().floating == bool(turn)
        else:
            valve, cell = ((Valve.AB, Volume.B), (Valve.GAUGE, Volume.A))[turn]
            assert driver.move(valve, True) == driver.open_valves() == set(world.state.open_valves) == {valve}
            driver.select_cell(cell)
            assert driver.selected_cell() == world.state.selected_cell == cell
            driver.shut_all()
            assert world.state.open_valves == []


def test_every_shipped_driver_is_under_contract():
    assert {model for _, model in DRIVERS} == set(SHIPPED_DRIVERS)


@pytest.mark.parametrize(("role", "model"), DRIVERS + MANUAL)
def test_connecting_and_closing_change_no_output(role, model):
    rig = simulated(role, model)
    rig.world.move_valve(Valve.AB, True)
    rig.world.state.selected_cell = Volume.B
    before = asdict(rig.world.state)
    assert isinstance(rig.driver, INTERFACES[role]) and rig.driver.connect().strip()
    rig.driver.close()
    outputs = ("open_valves", "selected_cell", "bath_setpoint", "piston_pressure")
    assert [getattr(rig.world.state, name) for name in outputs] == [before[name] for name in outputs]


@pytest.mark.parametrize(
    ("link", "role", "model"),
    [("visa", *driver) for driver in DRIVERS + MANUAL]
    + [pytest.param("serial", *driver, marks=needs_pty) for driver in DRIVERS],
)
def test_it_reports_and_moves_what_the_bench_has(link, role, model):
    with on_a_pty(role, model) if link == "serial" else nullcontext(simulated(role, model)) as rig:
        rig.driver.connect()
        exercise(role, rig)
        assert rig.notices == []
        if model != "manual":  # a 2500A is known by its lack of *IDN?
            assert set(rig.device.firmware.refused) == ({"*IDN?"} if model == "AH2500A" else set())


@pytest.mark.parametrize("kind", LINK_KINDS)
def test_a_passing_fault_never_gives_a_wrong_reading(kind):
    for role, model in DRIVERS:
        for count in (1, 2):
            rig = simulated(role, model, [{"kind": kind, "instrument": role, "at": "100 s", "count": count}])
            rig.driver.connect()
            rig.world.clock.sleep(100)
            exercise(role, rig)
            assert rig.world.state.strikes, (role, model)


@pytest.mark.parametrize(
    "kind", ["wrong_terminator", "endless_bytes", "stolen_reply", "unplugged", "half_line"]
)
def test_a_lasting_fault_is_named_after_bounded_retries(kind):
    for role, model in DRIVERS:
        rig = simulated(
            role, model, [{"kind": kind, "instrument": role, "duration": "1 day", "delay": "1 day"}]
        )
        with pytest.raises(InstrumentError, match=f"The {role} .{model} at GPIB.* failed 4 times: "):
            rig.driver.connect()
        assert len(rig.notices) == 3 and rig.world.clock.now() < 600


@pytest.mark.parametrize(
    ("role", "kind", "notice"),
    [
        ("bridge", "oven", "OVEN"),
        ("bridge", "excess_noise", "EXCESS NOISE"),
        ("gauge", "unit_changed", "unit was changed to PSI"),
        ("bath", "rounded_setpoint", "holds the set-point 303.15 K"),
    ],
)
def test_an_instruments_own_trouble_is_noticed_and_outlived(role, kind, notice):
    for model in MODELS[role]:
        if model == "Digiquartz":  # its driver takes any unit
            continue
        rig = simulated(role, model, [{"kind": kind}])
        exercise(role, rig)
        assert notice in rig.notices[0]


@needs_pty
@pytest.mark.parametrize("kind", ["half_line", "endless_bytes", "nul_bytes"])
def test_a_serial_line_recovers(kind):
    fault = {"kind": kind, "instrument": "gauge", "at": "0.5 s", "delay": "0.5 s"}
    with on_a_pty("gauge", "Ruska7250", [fault]) as rig:
        rig.driver.connect()
        exercise("gauge", rig)
        assert rig.world.state.strikes


@needs_pty
def test_a_serial_port_is_not_shared():
    with on_a_pty("gauge", "Ruska7250") as rig:
        rig.driver.connect()
        with pytest.raises(InstrumentError, match="exclusively lock"):
            build_instrument(rig.settings, rig.surroundings).connect()


# The stored states that no command can undo, and the advice that each must draw.
NEEDS_A_PERSON = {
    ("AH2500A", "labels_off"): "labels are switched off; switch them on",
    ("AH2550A", "labels_off"): "labels are switched off; switch them on",
    ("Ruska7250", "control"): "CONTROL mode.*put it in MEASURE",
    ("Ruska7250", "vent"): "VENT mode.*put it in MEASURE",
    ("DruckPACE", "control"): "CONTROL mode.*put it in MEASURE",
    ("DruckPACE", "vent"): "VENT mode.*put it in MEASURE",
    ("Digiquartz", "other_unit"): "send it .*UN=3",
    ("Julabo", "manual"): "switch it to remote control",
    ("HP34970A", "no_module"): "no module in slot 1",
    ("Fluke1594A", "channel_off"): "is channel 1 switched on",
    ("Fluke1594A", "stale"): "no new measurement; is channel 1 switched on",
    ("Fluke1594A", "questionable"): "as questionable",
    ("ScpiMultimeter", "several_samples"): "set its sample count to 1",
    ("ScpiMultimeter", "open_lead"): "overload",
}


@pytest.mark.parametrize(("role", "model"), DRIVERS)
def test_it_works_from_every_stored_state_or_says_what_to_change(role, model):
    curable = [each for each in FIRMWARE[model].panels if (model, each) not in NEEDS_A_PERSON]
    for settings in [*([each] for each in FIRMWARE[model].panels), curable]:
        rig = simulated(role, model, [panel(role, setting) for setting in settings])
        advice = NEEDS_A_PERSON.get((model, *settings))
        with pytest.raises(InstrumentError, match=advice) if advice else nullcontext():
            rig.driver.connect()
            exercise(role, rig, slack=0.03 if {"tenths", "fahrenheit"} <= set(settings) else 0.0)
        assert advice or not [notice for notice in rig.notices if "trying again" in notice], settings


@needs_pty
@pytest.mark.parametrize("model", MODELS["bridge"])
def test_a_bridge_left_streaming_gives_no_stale_result(model):
    with on_a_pty("bridge", model, [panel("bridge", "continuous")]) as rig:
        rig.driver.connect()
        exercise("bridge", rig)


def test_threads_do_not_interleave_their_queries():
    rig = simulated("gauge", "Ruska7250")
    with ThreadPoolExecutor(4) as pool:
        values = list(pool.map(lambda _: rig.driver.read_pressure().value, range(600)))
    assert rig.notices == [] and max(values) - min(values) < 200


def test_a_set_point_keeps_its_digits_in_a_decimal_comma_locale(monkeypatch):
    monkeypatch.setattr(locale, "_override_localeconv", {"decimal_point": ",", "thousands_sep": "."})
    rig = simulated("bath", "Fluke7341")
    rig.driver.set_temperature(303.26)
    assert rig.world.state.bath_setpoint == pytest.approx(303.26, abs=1e-9)
