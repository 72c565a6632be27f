"""What tests/test_every_setting.py cannot tell from a key's type. An entry for a section holds for all its keys."""

import datetime

from setting_lab import TABLES

from virialab.config.study import Tables


def _campaign(**changes):
    return {"campaign": changes}


def _bench(**changes):
    return {"bench": changes}


_FIRST, *_OTHERS = TABLES["campaign"]["samples"]
_N2 = TABLES["campaign"]["constants"]["N2"]["molecule"]
_CRITICAL = _campaign(constants={"N2": {"critical_temperature": "126 K", "critical_pressure": "34 bar"}})
_COMPRESSED = _campaign(samples=[_FIRST | {"supply_pressure": "50 bar", "isotherms": 0, "burnett": []}])
_NUMBER = {"value": 1e-11, "u": 1e-12, "unit": "1/Pa"}
_CELLS = {
    "dilation": _NUMBER,
    "compressibility": _NUMBER,
    "A_eps_scale": {"value": 1.001, "u": 2e-4, "unit": "1"},
}

# The value to try, where none that is made from the key's type is valid, or shows anything soon.
VALUES = {
    "campaign.bench": "other.toml",
    "campaign.gases": ["Ar", "CO2"],
    "campaign.temperatures": ["30 degC", "40 degC"],
    "campaign.samples.temperatures": ["30 degC"],
    "campaign.samples.supply_pressure": "20 bar",
    "campaign.calibration.file": "earlier.json",
    "campaign.calibration.previous": "earlier.json",
    "campaign.calibration.resolution": "100 Pa",
    "campaign.calibration.tolerance": "0.01 psi",
    "campaign.calibration.unit": "bar",
    "campaign.calibration.lab": "laboratory.toml",
    "campaign.calibration.full_scale": "500 psi",
    "campaign.calibration.country": "CA",
    "campaign.volume_ratio.sample": "Ar",
    "campaign.burnett.lowest": "5 bar",
    "campaign.settling.limit": "20 min",
    "campaign.operator.hours": "Tue 09:00-18:00",
    "campaign.operator.timezone": "Asia/Tokyo",
    "campaign.operator.away": [datetime.date(2025, 3, 4)],
    "campaign.constants.fluid": "O2",
    "campaign.classic.mixture_weights": {"M": 2.0},
    "campaign.extensions": [{"gases": ["Ar", "N2"], "temperature": "30 degC", "samples": [_FIRST]}],
    "bench.simulation": "other.toml",
    "bench.valves.channels": TABLES["bench"]["valves"]["channels"] | {"vent": 111},
    "bench.valves.inverted": ["vent"],
    "bench.limits.saturation": 0.05,
    "bench.limits.coldest_bath": "40 degC",
    "bench.apparatus.in_bath": ["A", "B", "line", "gauge"],
    "bench.notify.urls": ["json://never-sent.invalid"],
    "bench.cells.dead_temperature": {"value": 285, "u": 1, "unit": "K"},
    "bench.cells.file": "cells.json",
    "bench.cells.measured": _CELLS,
    "bench.cells.burnett_constant": {"value": 2.0, "u": 0.01},
}

# Further settings, and files that they name, without which a key can have no effect. None removes a key.
GIVEN = {
    "campaign.bench": {"other": TABLES["bench"] | {"readings": {"u_pressure": "30 Pa"}}},
    "campaign.fit.u_density": _campaign(fit={"density": "reference", "u_density": 1e-4}),
    "campaign.gases": _campaign(samples=[_FIRST], constants=None, cylinders=None),
    "campaign.samples.name": _campaign(cylinders=None),
    "campaign.samples.temperatures": _campaign(temperatures=["30 degC", "40 degC"]),
    "campaign.calibration.remount": _campaign(calibration={"sequence": "A"}),
    "campaign.calibration.at_zero": _campaign(calibration={"u_at_zero": "1 Pa"}),
    "campaign.calibration.measure_at_zero": _campaign(calibration={"u_at_zero": "1 Pa"}),
    "campaign.calibration.lab": {"laboratory.toml": 'address = "1 Quay Street"'},
    "campaign.calibration.full_scale": _campaign(calibration={"tolerance": "1 %FS"}),
    "campaign.calibration.float_limit": {"sim": {"faults": [{"kind": "piston_stuck"}]}},
    "campaign.operator.keep_order": _campaign(
        samples=[_FIRST | {"burnett": []}, _OTHERS[0] | {"burnett": ["13 bar"]}, _OTHERS[1]],
        expansion={"stages": 3},
    ),
    "campaign.checks.repeats": _campaign(checks={"bath_excursion": "1e-6 K"}),
    "campaign.constants.critical_temperature": _CRITICAL,
    "campaign.constants.critical_pressure": _CRITICAL,
    "campaign.constants.acentric_factor": _CRITICAL,
    "campaign.constants.complete": _campaign(
        constants={"N2": {"fluid": "N2", "A_eps": {"value": 4.39, "u": 0.01}}}
    ),
    "campaign.theory.molecules": _campaign(theory={"molecules": {"Ar": None, "N2": _N2}}),
    "bench.simulation": {"other": TABLES["sim"] | {"seed": 2}},
    "bench.thermometer.certificate.its90": _bench(
        thermometer={"certificate": {"iec60751": None, "its90": {"TPW-Al": dict.fromkeys("abc", 0.01)}}}
    ),
    "bench.thermometer.certificate.iec60751.C": _campaign(temperature="-10 degC"),
    "bench.apparatus.cell_volume": _COMPRESSED,
    "bench.apparatus.compressor_stroke": _COMPRESSED,
    "bench.cells.volume": _bench(cells={"dead_volume": {"value": 0.5, "u": 0.02, "unit": "cm3"}}),
    "bench.piston.latitude": _bench(piston={"gravity": None, "latitude": 45.0}),
    "bench.piston.u_density": _bench(piston={"mode": "gauge"}),
    "bench.limits.saturation": _campaign(gases=["Ar", "CO2"], samples=[_FIRST], constants=None),
    "bench.cells.file": {"cells.json": str(_CELLS).replace("'", '"')},
}

_DAY, _AR = datetime.date(2025, 3, 4), {"reason": "knocked", "sample": "Ar", "file": "expansions.csv"}
_LITERATURE = {
    "source": "A paper",
    "sample": "Ar",
    "temperature": "30 degC",
    "A_eps": {"value": 4.1, "u": 0.1},
}
_OF_A_TABLE = {"columns": {"sample": "Zyx"}, "ignore": ["door"], "decimal": ",", "encoding": "utf-16"}
# A study.toml has the sections of a run's files, and needs the same of them.
VALUES |= {
    f"study.{name.partition('.')[2]}": value
    for name, value in VALUES.items()
    if name.split(".")[1] in ("cells", "constants", "classic")
}
VALUES |= {
    "study.gases": ["N2", "Ar"],
    "study.measured": _DAY,
    "study.temperature": {"value": 303.15, "u": 0.1, "unit": "K"},
    "study.temperatures": [{"value": 303.15, "u": 0.1, "unit": "K"}],
    "study.pure_samples": {"M": "Ar"},
    "study.samples": ["Zyx"],
    **{
        f"study.tables.{kind}.{key}": value
        for kind in Tables.model_fields
        for key, value in _OF_A_TABLE.items()
    },
    "decisions.exclude.line": [3, 5, 7],
    "decisions.force.line": [3, 5, 7],
    "decisions.accept.line": 9,
    "decisions.accept.code": "off-curve",
    **{f"decisions.{verb}.{key}": _DAY for verb in ("exclude", "force") for key in ("date", "from", "to")},
}
GIVEN |= {
    "study.temperatures": {
        "study": {"temperature": None, "temperatures": [{"value": 303.15, "u": 0.01, "unit": "K"}]}
    },
    "study.cells.file": GIVEN["bench.cells.file"],
    "study.constants": {
        "study": {
            "constants": {
                "Ar": {"fluid": None, "critical_temperature": "150 K", "critical_pressure": "49 bar"}
            }
        }
    },
    "study.constants.fluid": {},
    # A stated drift acts only on series that did not measure it.
    "study.drifts": {
        "study": {
            "tables": {
                "isotherms": {"ignore": ["final_*", "first_zero*"]},
                "expansions": {"ignore": ["final_*", "held*", "hold*"]},
            }
        }
    },
    "study.fit.u_density": {"study": {"fit": {"density": "reference", "u_density": 1e-4}}},
    "campaign.literature": _campaign(literature=[_LITERATURE]),
    "study.literature": {"study": {"literature": [_LITERATURE]}},
    "decisions.exclude": {"decisions": {"exclude": [_AR]}},
    "decisions.force": {"decisions": {"force": [_AR]}},
    "decisions.accept": {"decisions": {"accept": [{"reason": "known", "code": "unused-column"}]}},
}

# Numbers that are rightly only printed, beside the results.
PRINTED = dict.fromkeys(["campaign.constants.quadrupole", "campaign.literature"], True)

# Keys whose change would contradict the readings of the stored log, so that only a new run can show it.
ONLY_IN_A_NEW_RUN = {"bench.piston.masses.name"}

_OF_THE_LOG = ("bench.name", "bench.thermometer.certificate.name")
# By route, the keys that it rightly does nothing with, and why. One that is no longer needed fails.
EXCEPTIONS = {
    "run": {
        "bench.notify.source": "It is the log's note of the file that gave the addresses, and loading sets it.",
        "bench.piston.tare.name": "It names the lightest load in calibration-points.csv, which is not looked at here.",
        "campaign.constants.C_eps_slope": "A run measures C_eps. `plan` and `characterise` use it.",
    },
    "extend": {
        "bench.cells.file": "The warning names the keys that the file sets.",
        "campaign.calibration.lab": "The warning names the keys that the file sets.",
        "campaign.constants.complete": "The warning names the constants that it makes unknown.",
    },
    "export": dict.fromkeys(
        _OF_THE_LOG, "A study.toml has no bench. Its first line names the run, whose log has."
    ),
    "merge": dict.fromkeys(
        _OF_THE_LOG, "A merged report names and hashes each log, and leaves its bench to it."
    ),
    "reprocess": {
        "study.samples": "It only tells apart names that differ in letter case, and these tables have none.",
        **{
            f"study.tables.{kind}.decimal": "It settles numbers that can be read two ways, and this table has none."
            for kind in Tables.model_fields.keys() - {"isotherms", "expansions", "burnett"}
        },
    },
    "--set": {"study.pure_samples": "It adds to a table key by key, and this change also takes keys away."},
    "forecast": {
        "campaign.cylinders.impurities.value": "A known impurity is corrected for, so only its u is forecast.",
    },
}

# Keys of which this laboratory refuses every other value, and where another is used.
REFUSED_HERE = {
    "bench.readings.u_permittivity": "A bench reads capacitances. The tests of lone isotherms use it in a study.",
    "bench.simulator_port": "It needs a served bench, which the tests of `sim serve` run.",
    "bench.gauge.mode": "A bench with cells refuses it. The tests of calibration use it on a stand.",
}


def entry(table, key):
    """That of the key, or of the nearest section that holds it."""
    names = key.name.split(".")
    return next(
        (table[name] for n in range(len(names), 0, -1) if (name := ".".join(names[:n])) in table), None
    )


def faults(key, route, is_honoured):
    """Yield a line if a route drops a key that is not excepted, or honours one that is."""
    is_excepted, place = entry(EXCEPTIONS.get(route, {}), key), f"setting_cases.EXCEPTIONS[{route!r}]"
    if is_excepted and is_honoured:
        yield f"{key.name}: `{route}` honours it now; take it out of {place}"
    if not is_excepted and not is_honoured:
        hint = "give it an entry in VALUES or GIVEN, " * (route in ("run", "reprocess"))
        yield f"{key.name}: `{route}` drops it in silence; use it, warn of it, {hint}or say why in {place}"
