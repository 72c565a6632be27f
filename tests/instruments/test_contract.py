"""What every driver must do, over every link and through every fault of the line."""

import locale
import os
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from dataclasses import asdict

import pytest
from wires import on_a_pty, simulated

from virialab.config.faults import LINK_KINDS
from virialab.config.plumbing import Valve, Volume
from virialab.core.errors import InstrumentError
from virialab.instruments.registry import INTERFACES, SHIPPED_DRIVERS, build_instrument

ROLES = {
    "bridge": ["AH2500A", "AH2550A", "AH2700A"],
    "gauge": ["Ruska7250", "DruckPACE"],
    "tester": ["FlukePG7000"],
    "bath": ["Fluke7341", "Julabo", "Lauda"],
    "valves": ["HP34970A"],
}
DRIVERS = [(role, model) for role, models in ROLES.items() for model in models]
MANUAL = [(role, "manual") for role in ROLES]
needs_pty = pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")


def exercise(role, rig):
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
            assert driver.read_temperature().value == pytest.approx(303.25 + turn, abs=0.011)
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
    for model in ROLES[role]:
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


def test_threads_do_not_interleave_their_queries():
    rig = simulated("gauge", "Ruska7250")
    with ThreadPoolExecutor(4) as pool:
        values = list(pool.map(lambda _: rig.driver.read_pressure().value, range(600)))
    assert rig.notices == [] and max(values) - min(values) < 200


def test_a_set_point_keeps_its_digits_in_a_decimal_comma_locale(monkeypatch):
    monkeypatch.setattr(locale, "_override_localeconv", {"decimal_point": ",", "thousands_sep": "."})
    rig = simulated("bath", "Fluke7341")
    rig.driver.set_temperature(303.2549)
    assert rig.world.state.bath_setpoint == pytest.approx(303.2549, abs=1e-9)
