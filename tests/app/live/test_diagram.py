"""The page on each bench of the family, and on a bench that is found or left with gas in it."""

import gzip
import re
from pathlib import Path

import pytest
from benches import records, sample, short_configuration
from browser import browser_page
from CoolProp.CoolProp import PropsSI
from watching import Replay, serving

from virialab.bench.locks import hold_run
from virialab.config.plumbing import Valve, Volume
from virialab.core.errors import BenchFault
from virialab.core.units import BAR
from virialab.live.diagram import diagram
from virialab.live.following import Follower
from virialab.live.view import LiveView
from virialab.measuring.running import run_campaign

FORMAT_1 = Path(__file__).parents[2] / "samples" / "run-format-1" / "log.jsonl.gz"
ISOTHERM = {"samples": [sample("Ar", densities=())], "calibration": None, "volume_ratio": {"runs": 0}}
# The valves that each bench lacks, and those that are turned by hand.
BENCHES = {
    "demo": ((), ()),
    "no compressor or tester": (("compressor", "tester"), ()),
    "no vent": (("vent", "tester"), ()),
    "full-range gauge": (("gauge",), ()),
    "single cell": (("B", "AB"), ()),
    "partly by hand": ((), ("supply", "pump", "AB", "vent")),
}
# Every pair of labels, boxes or valves that overlap, and whatever leaves the picture.
CLASHES = """() => {
  const svg = document.querySelector("svg.plumbing"), frame = svg.getBoundingClientRect();
  const parts = [...svg.querySelectorAll(".vessel, .valve")].map(e => [e.textContent, e.getBoundingClientRect()]);
  const meet = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  return parts.flatMap(([name, a], n) => [
    ...parts.slice(0, n).filter(([, b]) => meet(a, b)).map(([other]) => name + other),
    ...(a.left < frame.left || a.right > frame.right ? [name] : []),
  ]);
}"""


def bench_table(lacking=(), by_hand=()):
    table = {"valves": {"channels": dict.fromkeys(lacking) | dict.fromkeys(by_hand, "manual")}}
    if "tester" in lacking:
        table |= {"tester": None, "piston": None}
    if "gauge" in lacking:
        table |= {"limits": {"gauge": "200 bar"}}
    return table


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("benches")
    for name, parts in BENCHES.items():
        run_campaign(short_configuration(ISOTHERM, bench_table(*parts)), folder / name)
    return folder


@pytest.fixture
def replay(runs, tmp_path):
    with hold_run(tmp_path / "run"):
        yield lambda name: Replay(runs / name, tmp_path / "run")


def drawn(html, kind):
    return sorted(re.findall(f'data-{kind}="(\\w+)"', html))


def shown(replay):
    return diagram(Follower(replay.run)).pressures


@pytest.mark.parametrize("name", BENCHES)
def test_exactly_the_parts_of_the_bench_are_drawn(replay, name):
    lacking, by_hand = BENCHES[name]
    sections = LiveView(replay(name).until(role="point", quantity="capacitance").run).sections()
    html = sections["plumbing"]
    assert drawn(html, "valve") == sorted(set(Valve) - set(lacking))
    assert drawn(html, "volume") == sorted(set(Volume) - set(lacking) | {"gauge"})
    assert sorted(re.findall('by-hand" data-valve="(\\w+)"', html)) == sorted(by_hand)
    assert (">Vent<" in html) == ("vent" not in lacking)
    assert ("cell B" in sections["traces"]) == ("B" not in lacking)


def test_no_part_hides_another(runs):
    with browser_page(width=380) as page:
        for name in BENCHES:
            with serving(runs / name) as server:
                page.goto(server.url)
                assert page.evaluate(CLASHES) == [], name
                assert page.evaluate("document.documentElement.scrollWidth") <= 380


def test_a_gauge_with_no_valve_reads_the_line(replay):
    played = replay("full-range gauge").until(role="point", quantity="pressure")
    found = diagram(Follower(played.run))
    assert found.pressures[Volume.A] == found.pressures[Volume.LINE] == found.pressures[Volume.GAUGE]
    assert (found.pressures[Volume.A].level, found.low_limit) == ("high", "the pump's 3 bar")


def test_a_resume_brings_its_own_bench_and_forgets_the_gas(replay, runs):
    played = replay("demo").until(role="point", cell="A")
    follower, last = Follower(played.run), played.records[played.played - 1]
    bench = short_configuration(ISOTHERM, bench_table(("B", "AB", "gauge"))).bench.model_dump(mode="json")
    played.add({"kind": "resume", "bench": bench}, {"kind": "valves", "open": []}, last)
    played.add({"kind": "reading", "quantity": "pressure", "value": 2 * BAR})
    follower.refresh()
    found = diagram(follower)
    assert Volume.B not in found.pressures and found.pressures[Volume.LINE].text == "2.00 bar"
    # This is 13 bar of argon, or the same capacitance in helium, whose A_eps is eight times smaller.
    assert found.pressures[Volume.A].pascal > 8 * 13 * BAR and found.sample is None


def test_helium_left_in_the_cells_is_never_understated(tmp_path):
    start = {"start": {"gas": "He", "pressure": {"A": "19 bar", "B": "19 bar"}}}
    run_campaign(short_configuration(ISOTHERM, simulation=start), tmp_path / "source")
    played = Replay(tmp_path / "source", tmp_path / "run")
    with hold_run(played.run):
        found = shown(played.until(quantity="pressure"))[Volume.A]
        # The margins add 1.6 bar, and the 0.02 pF of doubt in the vacuum capacitance 3.4 bar of helium.
        assert 19 * BAR < found.pascal < 25 * BAR and (found.text[0], found.level) == ("<", "high")
        # Pumping the line alone tells nothing of the cells.
        assert shown(played.until(valve="pump", open=False))[Volume.A].pascal == found.pascal
        # A valve that is said to be open may have stuck.
        played.add({"kind": "valves", "open": ["A", "gauge"]})
        played.add({"kind": "reading", "quantity": "pressure", "value": BAR})
        assert shown(played)[Volume.A].text == "unknown"
        assert shown(played.until(step="bath 1"))[Volume.A].level == "empty"
        assert not Follower(played.run).state.leftovers


def test_a_failed_pumping_leaves_the_gas_unknown(replay):
    played = replay("demo").until(valve="A", open=True).until(valve="pump", open=True)
    assert Follower(played.add({"kind": "valves", "open": []}).run).state.leftovers


def test_a_cylinder_is_believed_only_once_it_is_identified(replay):
    played = replay("demo").until(valve="supply", open=False).until(cell="B")
    assert shown(played)[Volume.A].text.startswith("<")
    played.until(kind="note", sample="Ar").until(valve="supply", open=False).until(cell="B")
    assert shown(played)[Volume.A].text == "≈ 13 bar"


def test_the_campaigns_constants_and_the_rooms_limit_are_used(replay):
    played = replay("demo")
    settings = played.records[0]["configuration"]
    campaign = {"samples": [sample("N2O", 1)], "constants": {"Ar": {"A_eps": {"value": 2.0, "u": 0.01}}}}
    cold = short_configuration(campaign, {"apparatus": {"room_temperature": "0 degC"}})
    settings |= cold.model_dump(mode="json")
    played.until(step="leak check 1", status="done")
    played.add({"kind": "valves", "open": []}, {"kind": "valve", "valve": "A", "open": True})
    c0 = Follower(played.run).state.vacuum[Volume.A]

    def cell_at(density, a_eps):
        f = density * a_eps * 1e-6
        value = c0 * (1 + 2 * f) / (1 - f)
        return shown(played.add({"kind": "reading", "quantity": "capacitance", "cell": "A", "value": value}))

    assert cell_at(400, 2.0)[Volume.A].pascal == pytest.approx(10.6 * BAR, rel=0.03)
    played.add(
        {"kind": "evidence", "change": "gas connected", "sample": {"name": "N2O", "x": 1}},
        {"kind": "evidence", "change": "gas identified", "value": 7.8e-6},
    )
    true = PropsSI("P", "T", 303.25, "Dmolar", 1000, "NitrousOxide")
    assert cell_at(1000, 7.8)[Volume.A].pascal == pytest.approx(true, rel=0.01)
    # At 48 bar the gas is still a vapour in the bath, but would be liquid in the tubes.
    assert cell_at(2600, 7.8)[Volume.A].text == "unknown"


@pytest.mark.parametrize("action", ["check_line", "let_off", "bleed", "relieve"])
def test_hand_work_on_the_line_voids_what_is_joined_to_it(replay, action):
    played = replay("no vent").until(role="point", quantity="pressure")
    before = shown(played)
    assert before[Volume.A].pascal > BAR and before[Volume.COMPRESSOR].pascal is not None
    details = {"volumes": ["compressor"]} if action == "relieve" else {}
    after = shown(played.add({"kind": "prompt", "action": action, "text": "", "details": details}))
    assert {after[volume].basis for volume in (Volume.A, Volume.LINE, Volume.GAUGE)} == {"since hand work"}
    assert (after[Volume.COMPRESSOR].pascal is None) == (action == "relieve")


def test_a_valve_is_unknown_while_a_person_turns_it(replay):
    played = replay("partly by hand")
    opening = {"action": "move_valve", "details": {"valve": "supply", "open": True}}
    asked = next(
        record
        for record in played.records
        for task in [record, *record.get("details", {}).get("parts", ())]
        if opening.items() <= task.items()
    )
    played.until(seq=asked["seq"])
    found = diagram(Follower(played.run))
    assert found.valves("unknown") == [Valve.SUPPLY] and found.pressures[Volume.A].text == "unknown"
    assert diagram(Follower(played.until(valve="supply").run)).positions[Valve.SUPPLY] == "open"


def test_every_valve_of_a_checklist_is_unknown_until_it_is_confirmed(replay):
    played = replay("demo").until(kind="valves")
    moves = [{"action": "move_valve", "details": {"valve": valve, "open": True}} for valve in ("A", "B")]
    played.add({"kind": "prompt", "action": "checklist", "text": "", "details": {"parts": moves}})
    assert diagram(Follower(played.run)).valves("unknown") == [Valve.A, Valve.B]
    played.add({"kind": "answer", "action": "checklist", "text": ""})
    assert diagram(Follower(played.run)).valves("unknown") == []


def test_an_ended_run_says_what_holds_gas(runs, tmp_path):
    assert "Nothing is left under pressure" in LiveView(runs / "demo").sections()["notices"]
    simulation = {
        "start": {"gas": "He", "pressure": {"A": "19 bar"}},
        "faults": [{"kind": "dead_pump", "at": "0 s"}],
    }
    with pytest.raises(BenchFault):
        run_campaign(short_configuration(ISOTHERM, simulation=simulation), tmp_path / "run")
    listed, banner = (
        records(tmp_path / "run")[-1]["holds_gas"],
        LiveView(tmp_path / "run").sections()["notices"],
    )
    assert listed[0].startswith("cell A") and all(part in banner for part in listed)


@pytest.mark.parametrize(("safe", "held", "tone"), [(True, ["cell A"], "warning"), (False, [], "alarm")])
def test_a_finish_is_green_only_on_a_safe_bench(replay, safe, held, tone):
    played = replay("demo")
    played.records[-1] |= {"safe": safe, "holds_gas": held}
    assert f"notice {tone}" in LiveView(played.until(kind="end").run).sections()["notices"]


def test_a_log_of_the_first_release_shows(tmp_path):
    (tmp_path / "log.jsonl").write_bytes(gzip.decompress(FORMAT_1.read_bytes()))
    sections = LiveView(tmp_path).sections()
    assert drawn(sections["plumbing"], "valve") == sorted(Valve)
    assert "ANY PART MAY STILL HOLD GAS" in sections["notices"]
    played = Replay(tmp_path, tmp_path / "run").until(role="stage", point=1, cell="B")
    assert shown(played)[Volume.A].text.startswith("≈")
