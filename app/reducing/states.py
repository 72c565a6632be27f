"""The state of a measured gas, from results."""

import math
from pathlib import Path

from virialab.analysis.fitted_gas import MODEL_FORMAT, MODEL_KEY, FittedGas, stored_models
from virialab.analysis.gas_state import GasState, Target, gas_state
from virialab.analysis.results import Results
from virialab.config.gases import Gas
from virialab.core.errors import InputError
from virialab.core.numbers import parse_lone_number
from virialab.core.text import label_key, quoted
from virialab.core.units import parse_quantity
from virialab.reducing.results_file import load_results

# Each argument's SI unit, and the value that it must exceed.
_ARGUMENTS = {
    "temperature": ("K", 0),
    "pressure": ("Pa", 0),
    "density": ("mol/m^3", 0),
    "permittivity": ("", 1),
}


def _in_si(name: str, given: float | str) -> float:
    unit, least = _ARGUMENTS[name]
    try:
        if isinstance(given, str):
            given = parse_quantity(given, unit) if unit else parse_lone_number(given)
    except ValueError as error:
        raise InputError(f"--{name}: {error}") from None
    if not least < float(given) < math.inf:
        raise InputError(f"--{name}: must be more than {least} {unit}".strip())
    return float(given)


def _models(results: Results, place: str) -> tuple[list[FittedGas], dict[str, Gas]]:
    if (section := results.extras.get(MODEL_KEY)) is None:
        cause = "the classic method fits no whole model"
        cause = cause if results.method == "classic" else "they were stored without the fitted model"
        raise InputError(f"{place} give no state, because {cause}; run `virialab reprocess` on the readings")
    try:
        if section["format"] != MODEL_FORMAT:
            raise InputError(
                f"{place} have a model in a format that this version does not read; upgrade virialab"
            )
        constants = {gas: Gas.model_validate(section["constants"][gas]) for gas in results.gases}
        return list(stored_models(section)), constants
    except (LookupError, TypeError, ValueError, AttributeError):
        raise InputError(f"{place} have a damaged model; reprocess the readings") from None


def _chosen(models: list[FittedGas], sample: str | None, x: float | None) -> list[FittedGas]:
    names = list(dict.fromkeys(model.sample for model in models))
    if sample is not None and x is not None:
        raise InputError("give either --sample or --x, not both")
    if x is not None:
        if not 0 <= x <= 1:
            raise InputError("--x: is the mole fraction of the second gas, from 0 to 1")
        if not (placed := [model for model in models if "x" in model.numbers]):
            raise InputError("--x: no sample of these results has a composition; give --sample")
        return placed
    if sample is None and len(names) != 1:
        raise InputError(f"give --sample or --x; the samples are {', '.join(map(quoted, names)) or 'none'}")
    alike = [name for name in names if sample is None or label_key(name) == label_key(sample)]
    if not alike:
        raise InputError(f"--sample: there is no {quoted(str(sample))}, only {', '.join(map(quoted, names))}")
    return [model for model in models if model.sample == (sample if sample in alike else alike[0])]


def state(
    results: Results | Path | str,
    *,
    temperature: float | str,
    sample: str | None = None,
    x: float | None = None,
    pressure: float | str | None = None,
    permittivity: float | str | None = None,
    density: float | str | None = None,
    extrapolate: bool = False,
) -> GasState:
    """Return the permittivity, density and pressure of a measured gas, from its temperature and one of the three.

    `results` may be a results.json or its folder. Name a `sample`, or any `x` of a measured mixture. Numbers are SI,
    and text has its unit. A state outside the measured range is refused, unless you ask to `extrapolate`.

    >>> results = virialab.reduce("runs/demo-1")
    >>> argon = virialab.state(results, sample="Ar", temperature="30.1 degC", pressure="10 bar")
    >>> print(f"{argon.permittivity:.4f}", round(argon.density.value))
    1.0050 399
    """
    given = {"pressure": pressure, "permittivity": permittivity, "density": density}
    stated = [(name, value) for name, value in given.items() if value is not None]
    if len(stated) != 1:
        raise InputError("give exactly one of --pressure, --permittivity and --density")
    [(name, value)], kelvin = stated, _in_si("temperature", temperature)
    place = "these results" if isinstance(results, Results) else f"{results}: these results"
    loaded = results if isinstance(results, Results) else load_results(results)
    models, constants = _models(loaded, place)
    target = Target(loaded.gases, constants, kelvin, x)
    return gas_state(_chosen(models, sample, x), target, name, _in_si(name, value), extrapolate)
