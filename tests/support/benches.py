"""Small simulated campaigns, and ways to look at what they did."""

import json
import subprocess
import sys

from virialab.config.configuration import Configuration, shipped_folder
from virialab.config.loading import read_toml, validate

THESIS = shipped_folder("examples") / "launier-1980"


def sample(name, x=0.0, densities=(3.4, 2.6, 1.8), isotherms=1, **more):
    densities = [f"{density} mol/L" for density in densities]
    return {"name": name, "x": x, "isotherms": isotherms, "densities": densities, **more}


def merged(base, changes):
    """Tables merge key by key; None removes a key."""
    result = dict(base)
    for key, value in changes.items():
        if value is None:
            result.pop(key, None)
        elif isinstance(value, dict) and isinstance(result.get(key), dict):
            result[key] = merged(result[key], value)
        else:
            result[key] = value
    return result


def short_tables(campaign=None, bench=None, simulation=None):
    """The demo's three files as tables, cut down to four samples, with the given changes."""
    demo = {
        name: read_toml(shipped_folder("templates") / f"{name}.toml") for name in ("campaign", "bench", "sim")
    }
    shorter = {
        "samples": [
            sample("Ar", 0, (6.5, 5.0, 3.5)),
            sample("M33", 0.33, (5.0, 4.0, 3.0)),
            sample("M66", 0.66, (4.2, 3.4, 2.6)),
            sample("N2O", 1),
        ],
        "calibration": {"sequence": "C", "points": 7},
        "volume_ratio": {"runs": 1, "sample": None},
        "isotherm": {"points": 7},
    }
    return {
        "campaign": merged(merged(demo["campaign"], shorter), campaign or {}),
        # With no room stated, any gas may go as far as the bath allows.
        "bench": merged(merged(demo["bench"], {"apparatus": {"room_temperature": None}}), bench or {}),
        "simulation": merged(demo["sim"], simulation or {}),
    }


def short_configuration(campaign=None, bench=None, simulation=None):
    return validate(Configuration, short_tables(campaign, bench, simulation), "test")


def write_files(folder, tables):
    """Write `short_tables` as campaign.toml, bench.toml and sim.toml, and return the first."""
    import tomli_w

    folder.mkdir(parents=True, exist_ok=True)
    for name, key in (("campaign", "campaign"), ("bench", "bench"), ("sim", "simulation")):
        (folder / f"{name}.toml").write_text(tomli_w.dumps(tables[key]), encoding="utf-8")
    return folder / "campaign.toml"


def read_json(path):
    return json.loads(path.read_text(encoding="utf-8"))


def records(run, kind=None):
    found = map(json.loads, (run / "log.jsonl").read_text(encoding="utf-8").splitlines())
    return [record for record in found if kind in (None, record["kind"])]


def command_line(*arguments):
    return [sys.executable, "-m", "virialab", *map(str, arguments)]


def virialab(*arguments, **options):
    """Run the command as a user would."""
    options.setdefault("input", "")
    return subprocess.run(command_line(*arguments), capture_output=True, encoding="utf-8", **options)
