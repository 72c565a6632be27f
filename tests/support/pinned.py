"""Seeded campaigns and the 1980 tables, whose results must not move unless someone means them to.

After a deliberate change, renew the pins with `make pins`, in a commit that says why.
"""

import json
import sys
import tempfile
from pathlib import Path

from benches import THESIS, sample, short_configuration

import virialab
from virialab.config.configuration import demo_configuration

PINS = Path(__file__).parents[1] / "pins.json"

_QUICK = {"settling": {"window": 3, "interval": "6 min", "readings": 1}, "isotherm": {"points": 5}}
_ARGON = _QUICK | {"gases": ["Ar"], "calibration": None, "volume_ratio": {"runs": 1}}
_ONE_GAS = {"truth": {"B_eps_12": None, "cylinders": None}, "gauge": {"nonlinearity": []}}
_BY_HAND = {role: {"link": "manual"} for role in ("bridge", "gauge", "bath", "valves", "tester")}

CAMPAIGNS = {
    "demo": demo_configuration,
    "two temperatures": lambda: short_configuration(
        _QUICK
        | {
            "temperature": None,
            "temperatures": ["30 degC", "70 degC"],
            "samples": [
                sample("Ar", 0, (5.5, 3.5)),
                sample("M50", 0.5, (4.0, 2.8)),
                sample("N2O", 1, (2.6, 1.8)),
            ],
            "operator": {"hours": "Mon-Fri 09:00-18:00", "timezone": "UTC"},
        },
        simulation={"truth": {"cylinders": None}, "start": {"time": "2026-03-02T09:00:00Z"}},
    ),
    "Burnett runs": lambda: short_configuration(
        _ARGON | {"samples": [sample("Ar", 0, (5.0, 3.0), 1, burnett=["12 bar", "9 bar"])]},
        simulation=_ONE_GAS | {"seed": 2},
    ),
    "by hand": lambda: short_configuration(
        _ARGON | {"samples": [sample("Ar", 0, (6.8, 3.0))], "calibration": {"sequence": "C", "points": 5}},
        _BY_HAND | {"operator": "simulated"},
        _ONE_GAS | {"seed": 3},
    ),
}
# By case: its sources, and the method.
CASES = {
    "1980": ([THESIS], None),
    "1980, classic": ([THESIS], "classic"),
    **{name: ([name], None) for name in CAMPAIGNS},
    "demo, classic": (["demo"], "classic"),
    "merged runs": (["demo", "Burnett runs", "by hand"], None),
}


def measured(name, folder):
    """The run of that campaign under `folder`, taken now unless it is there already."""
    if not (run := folder / name).exists():
        virialab.run_campaign(CAMPAIGNS[name](), run, certificate=False)
    return run


def figures(case, folder):
    """Each result of a case, as its value and its u."""
    sources, method = CASES[case]
    located = [measured(source, folder) if source in CAMPAIGNS else source for source in sources]
    return {
        " ".join(filter(None, [kelvin and f"{kelvin:.0f} K", owner, name])): [quantity.value, quantity.u]
        for kelvin, owner, name, quantity in virialab.reduce(located, method).rows()
    }


def renew(folder):
    cases = []
    for case in CASES:
        lines = [f"  {json.dumps(name)}: {json.dumps(pair)}" for name, pair in figures(case, folder).items()]
        cases.append(f"{json.dumps(case)}: {{\n" + ",\n".join(lines) + "\n}")
    PINS.write_text("{" + ",\n".join(cases) + "}\n", encoding="utf-8", newline="\n")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        renew(Path(sys.argv[1] if sys.argv[1:] else scratch))
