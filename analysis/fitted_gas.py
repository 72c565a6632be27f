"""The whole fitted model of a sample at one temperature, and its form in results.json."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from virialab.analysis.uncertain import Influence, Uncertain

MODEL_KEY, MODEL_FORMAT = "model", 1
# f = d Σ c_k d^k, with d in mol/cm³.
DIELECTRIC = ("A_eps", "B_eps", "C_eps", "D_eps")
# Z = 1 + d Σ c_k d^k, plus `tail` times the reference equation's terms beyond C_p.
VIRIAL = ("B_p", "C_p", "D_p", "E_p", "F_p", "G_p", "H_p")
# The true density is 1 + Σ c_k d^k times the one that Z gives.
DENSITY_ERRORS = ("density_error_0", "density_error_1", "density_error_2")
# The last is the thermodynamic temperature less the laboratory's.
COEFFICIENTS = (*DIELECTRIC, *VIRIAL, "tail", *DENSITY_ERRORS, "scale_excess")


@dataclass(frozen=True)
class FittedGas:
    """One sample at one temperature. A coefficient that is left out is 0."""

    sample: str
    temperature: float
    # Those of COEFFICIENTS, and `x` where it is known.
    numbers: dict[str, Uncertain]
    # The composition whose reference equation the fit took; None if it had none.
    equation_x: float | None
    # In mol/cm³: the highest density of any reading, and of those whose pressure was read.
    densest: float
    densest_gauged: float


def model_section(models: Sequence[FittedGas], constants: Mapping[str, Any]) -> dict[str, Any]:
    """Return the section `model`. Each number has its value, and what each influence on it moves it by."""
    numbered: dict[Influence, str] = {}

    def stored(number: Uncertain) -> dict[str, Any]:
        moved = ((key, part) for key, part in number.components.items() if part.any())
        errors = {numbered.setdefault(key, str(len(numbered))): part.tolist() for key, part in moved}
        return {"value": float(number.value), "errors": errors}

    samples = [
        vars(model)
        | {"numbers": {name: stored(n) for name, n in model.numbers.items() if n.value or n.u or name == "x"}}
        for model in models
    ]
    influences = [[key.source, key.dof if math.isfinite(key.dof) else None] for key in numbered]
    return {
        "format": MODEL_FORMAT,
        "constants": dict(constants),
        "influences": influences,
        "samples": samples,
    }


def stored_models(section: Mapping[str, Any]) -> Iterator[FittedGas]:
    """Yield the models of a section. Raises LookupError, TypeError or ValueError if it is damaged."""
    influences = {
        str(number): Influence(source, (str(number),), dof or math.inf)
        for number, (source, dof) in enumerate(section["influences"])
    }
    widths: dict[str, int] = {}

    def number(stored: Mapping[str, Any]) -> Uncertain:
        if any(widths.setdefault(key, len(part)) != len(part) for key, part in stored["errors"].items()):
            raise ValueError("an influence has two sizes")
        errors = {influences[key]: np.array(part, dtype=float) for key, part in stored["errors"].items()}
        return Uncertain(float(stored["value"]), errors)

    for entry in section["samples"]:
        yield FittedGas(
            str(entry["sample"]),
            float(entry["temperature"]),
            {name: number(stored) for name, stored in entry["numbers"].items()},
            None if entry["equation_x"] is None else float(entry["equation_x"]),
            float(entry["densest"]),
            float(entry["densest_gauged"]),
        )
