"""The benches that one description must cover, each as changes to the demo's tables."""

from benches import sample, short_configuration

ROOM = {"room_temperature": "21.5 degC"}
# With no tester, the gauge's accuracy has to be stated.
_NO_TESTER = {"tester": None, "piston": None, "readings": {"u_pressure_scale": 1.5e-4}}
_MANUAL = {"link": "manual", "model": None}


def _bench(without=(), by_hand=(), valves=None, **more):
    channels = dict.fromkeys(without) | dict.fromkeys(by_hand, "manual")
    apparatus = ROOM | more.pop("apparatus", {})
    return {"valves": {"channels": channels, **(valves or {})}, "apparatus": apparatus, **more}


BENCHES = {
    "demo": _bench(),
    "no compressor or tester": _bench(["compressor", "tester"], **_NO_TESTER),
    "1980, by hand with no vent": _bench(
        ["vent"],
        valves=_MANUAL,
        operator="simulated",
        **dict.fromkeys(("bridge", "gauge", "bath", "tester"), _MANUAL),
    ),
    "no vent": _bench(["vent"]),
    "full-range gauge": _bench(["gauge"], limits={"gauge": "200 bar"}),
    "single cell": _bench(["B", "AB", "compressor"], apparatus={"vacuum_capacitance": {"B": None}}),
    "partly by hand": _bench(by_hand=["supply", "compressor", "tester", "vent"]),
    "line transducer": _bench(line_transducer={"model": "DruckPACE", "link": "simulated"}),
}


def on_bench(name, campaign=None, simulation=None):
    """A campaign, cut down to what the bench called `name` can do. By default it measures argon."""
    bench = BENCHES[name]
    absent = {valve for valve, channel in bench["valves"]["channels"].items() if channel is None}
    campaign = {"gases": ["Ar"], "samples": [sample("Ar", 0, (6.5, 5.0, 3.5))], **(campaign or {})}
    simulation = {"truth": {"B_eps_12": None, "cylinders": None}, **(simulation or {})}
    if "compressor" in absent:
        campaign["samples"] = [each | {"supply_pressure": "190 bar"} for each in campaign["samples"]]
        simulation["plumbing"] = {"cylinder_pressure": "200 bar"}
    if "tester" in absent:  # so its gauge has to be a good one
        campaign["calibration"] = None
        simulation["gauge"] = {"nonlinearity": []}
    if "B" in absent:
        campaign["samples"] = [each | {"densities": [], "isotherms": 2} for each in campaign["samples"]]
        campaign["volume_ratio"] = {"runs": 0}
    return short_configuration(campaign, bench, simulation)


def harmed(peaks, limits):
    """The parts whose highest pressure in the simulator was above their rating in bench.toml."""
    return [part for part, peak in peaks.items() if peak > getattr(limits, part, limits.cells)]
