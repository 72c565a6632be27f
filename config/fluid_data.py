"""The coefficients of equations of state, as teqp takes them.

teqp is given data and never a path, which it may fail to open if it has an accent. Nothing here may be changed
by a caller: it is cached.
"""

import copy
from functools import cache
from pathlib import Path
from typing import Any

import orjson

from virialab.config.gases import Gas

# Simple fluids, by rising acentric factor. A gas known by its critical point alone is a rescaled copy of one.
_PATTERNS = (
    "Helium", "Hydrogen", "Argon", "Nitrogen", "Ethane", "n-Propane", "n-Butane", "n-Pentane",
    "n-Hexane", "n-Heptane", "n-Octane", "n-Nonane", "n-Decane", "n-Dodecane", "Ethanol",
)  # fmt: skip
_USUAL_ACENTRIC_FACTOR = 0.09


@cache
def _teqp_file(*parts: str) -> Any:
    import teqp

    return _with_small_integers(orjson.loads(Path(teqp.get_datapath(), "dev", *parts).read_bytes()))


def _with_small_integers(data: Any) -> Any:
    """Return `data` with a float for each integer of over 32 bits, which teqp refuses on Windows."""
    if isinstance(data, dict):
        return {key: _with_small_integers(value) for key, value in data.items()}
    if isinstance(data, list):
        return [value if type(value) is float else _with_small_integers(value) for value in data]
    return float(data) if isinstance(data, int) and abs(data) >= 2**31 else data


def _named(fluid: str) -> Any:
    return _teqp_file("fluids", f"{fluid}.json")


def _rescaled(pattern: Any, temperature: float, pressure: float) -> dict[str, Any]:
    """The fluid `pattern` with its critical point moved: the law of corresponding states."""
    critical = pattern["STATES"]["critical"]
    warmer, higher = temperature / critical["T"], pressure / critical["p"]
    equation = copy.deepcopy(pattern["EOS"][0])
    equation["STATES"]["reducing"]["T"] *= warmer
    equation["STATES"]["reducing"]["rhomolar"] *= higher / warmer
    equation["Ttriple"] *= warmer
    equation["T_max"] *= warmer
    equation["p_max"] *= higher
    equation["molar_mass"] = None
    curves = {key: dict(pattern["ANCILLARIES"][key]) for key in ("pS", "rhoL", "rhoV")}
    for key, curve in curves.items():
        curve |= {name: curve[name] * warmer for name in ("T_r", "Tmin", "Tmax")}
        curve["reducing_value"] *= higher if key == "pS" else higher / warmer
    # A name of its own, so that it takes no mixing rule of the pattern's.
    name = f"estimate {temperature!r} {pressure!r}"
    return {
        "INFO": dict.fromkeys(("NAME", "CAS", "REFPROP_NAME", "HASH"), name),
        "EOS": [equation],
        "ANCILLARIES": curves,
    }


@cache
def fluid_data(gas: Gas) -> Any:
    """The gas's equation of state and saturation curves. Raises ValueError if it has none."""
    if gas.fluid:
        return _named(gas.fluid)
    if gas.critical_temperature is None or gas.critical_pressure is None:
        raise ValueError("the gas has no equation of state")
    factor = _USUAL_ACENTRIC_FACTOR if gas.acentric_factor is None else gas.acentric_factor
    # The next higher factor, since that errs toward a low vapour pressure.
    pattern = next(data for data in map(_named, _PATTERNS) if data["EOS"][0]["acentric"] >= factor - 0.005)
    return _rescaled(pattern, gas.critical_temperature, gas.critical_pressure)


def model_data(gases: tuple[Gas, ...], *, estimate: bool = True) -> dict[str, Any]:
    """For teqp.make_model. A pair with no published mixing rule takes Lorentz and Berthelot's, if `estimate`."""
    mixed = len(gases) > 1
    model = {
        "components": [fluid_data(gas) for gas in gases],
        "root": "",
        "BIP": _teqp_file("mixtures", "mixture_binary_pairs.json") if mixed else [],
        "departure": _teqp_file("mixtures", "mixture_departure_functions.json") if mixed else [],
        "flags": {"estimate": "Lorentz-Berthelot"} if estimate else {},
    }
    return {"kind": "multifluid", "model": model}
