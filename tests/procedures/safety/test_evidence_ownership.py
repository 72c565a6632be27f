"""Only procedures/safety changes what is known of the bench, so the log tells all that the live station knew."""

import ast
import tomllib
from pathlib import Path

import pytest
from benches import records, sample, short_configuration
from knowledge import logged_knowledge

from virialab.live.evidence import ReplayedSession
from virialab.measuring.session import open_station
from virialab.procedures.sequencing.runner import run_steps
from virialab.records.log.observing import Immediate
from virialab.records.log.progress import Progress

ROOT = Path(__file__).parents[3]
# The names under which the evidence, the guard and the gas knowledge are reached, and calls that return one.
OWNERS = {"evidence", "guard", "gas", "knowledge", "connected", "identified", "vacuum"}
MAKERS = {"Evidence", "Guard", "GasKnowledge", "SampleGas", "expected_gas", "connect_gas", "supposing_open"}
MUTATORS = {name for kind in (set, dict, list) for name in vars(kind) if not name.startswith("_")}
MUTATORS -= {*vars(frozenset), *vars(tuple), "get", "items", "keys", "values"}


def is_knowledge(node, names):
    match node:
        case ast.Name(name):
            return name in names
        case ast.Attribute(value, name):
            return name.lstrip("_") in OWNERS or is_knowledge(value, names)
        case ast.Subscript(value):
            return is_knowledge(value, names)
        case ast.Call(ast.Name(name) | ast.Attribute(attr=name)):
            return name in MAKERS
    return False


def bindings(function):
    for node in ast.walk(function):
        match node:
            case ast.Assign([ast.Tuple(targets)], ast.Tuple(values)):
                yield from zip(targets, values, strict=False)
            case ast.Assign(targets, value):
                yield from ((target, value) for target in targets)
            case ast.NamedExpr(target, value) | ast.AnnAssign(target, value=value):
                yield target, value


def changes_in(source):
    """Return the lines that change an attribute of the knowledge, also under a local name."""
    lines = set()
    for function in (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.FunctionDef)):
        names = set(OWNERS)
        for target, value in bindings(function):
            if isinstance(target, ast.Name) and is_knowledge(value, names):
                names.add(target.id)
        for node in ast.walk(function):
            match node:
                case (
                    ast.Attribute(changed, ctx=ast.Store() | ast.Del())
                    | ast.Subscript(changed, ctx=ast.Store() | ast.Del())
                    | ast.Call(ast.Name("setattr" | "delattr"), [changed, *_])
                ) if is_knowledge(changed, names):
                    lines.add(node.lineno)
                case ast.Call(ast.Attribute(changed, name)) if name in MUTATORS and is_knowledge(
                    changed, names
                ):
                    lines.add(node.lineno)
    return sorted(lines)


@pytest.mark.parametrize(
    ("code", "is_a_change"),
    [
        ("station.guard.regulator = None", True),
        ("station.gas.leftovers &= False", True),
        ("x, self._station.evidence.trim = 1, 2", True),
        ("station.guard.proven_shut.add(valve)", True),
        ("station.vacuum[cell] = c0", True),
        ("del station.evidence.vacuum[cell]", True),
        ("proved, n = station.guard.proven_shut, 1; proved.clear()", True),
        ("argon = connect_gas(station, sample); argon.identified = True", True),
        ("setattr(station.evidence, 'trim', 0)", True),
        ("station.evidence.bath_trimmed(0.0)", False),
        ("self.guard = self.evidence.guard", False),
        ("seen[cell] = station.vacuum.get(cell)", False),
    ],
)
def test_the_search_knows_a_change_when_it_sees_one(code, is_a_change):
    assert bool(changes_in(f"def procedure():\n    {code}")) == is_a_change


def test_no_source_outside_procedures_safety_changes_an_attribute_of_the_knowledge():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    folders = settings["tool"]["setuptools"]["package-dir"].values()
    sources = {
        path: path.read_text(encoding="utf-8") for name in folders for path in (ROOT / name).rglob("*.py")
    }
    # The layers below cannot import the knowledge, and have gases of their own.
    changes = {
        path.relative_to(ROOT).as_posix(): lines
        for path, source in sources.items()
        if "virialab.procedures" in source and (lines := changes_in(source))
    }
    assert "procedures/safety/evidence.py" in changes
    assert {name: lines for name, lines in changes.items() if not name.startswith("procedures/safety/")} == {}


@pytest.mark.parametrize("by_hand", [False, True])
def test_a_replayed_log_knows_at_the_end_of_each_step_what_the_station_knew(tmp_path, by_hand):
    campaign = {
        "samples": [sample("Ar", 0, (5.0,), isotherms=0), sample("N2O", 1, (), isotherms=1)],
        "calibration": None if by_hand else {"points": 5},
        "volume_ratio": {"runs": 0},
        "isotherm": {"points": 3},
        "expansion": {"stages": 3},
    } | ({} if by_hand else {"temperature": None, "temperatures": ["30 degC", "40 degC"]})
    bench = {"valves": {"link": "manual"}, "operator": "simulated"} if by_hand else None
    live, replayed, progress, run = [], [], Progress(), tmp_path / "run"

    def ends_a_step(record):
        return record["kind"] == "step" and record["status"] != "started"

    def note(record, _):
        if ends_a_step(record):
            live.append(logged_knowledge(station.evidence))
            if station.checklists.holds_moves:  # which are logged only once someone has made them
                del live[-1]["open"]

    with open_station(short_configuration(campaign, bench), run, observers=[Immediate(note)]) as station:
        run_steps(station)
    for record in records(run):
        progress.apply(record)
        if record["kind"] == "start":
            session = ReplayedSession(progress)
        session.apply(record)
        if ends_a_step(record):
            replayed.append(logged_knowledge(session.evidence))
    assert len(live) == len(progress.plan) and live[-1]["gas"][0] == "N2O"
    for step, then, now in zip(records(run, "step")[1::2], live, replayed, strict=True):
        assert {key: now[key] for key in then} == then, step["step"]
