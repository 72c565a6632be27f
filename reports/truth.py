"""A simulated run's truth, to show beside the results. It never enters them."""

import math
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import orjson

from virialab.analysis.physics.molecular import solve_quadrupole
from virialab.analysis.results import Part, Place, Quantity, Results
from virialab.core.rounding import rounded_like
from virialab.records.log.file import TRUTH_NAME

_POWERS = {"B_ind": 0, "B(αμ)": 0, "ΔB(αΘ)": 4}


@dataclass(frozen=True)
class TrueValues:
    """The values that the simulator gave its gases."""

    samples: dict[str, dict[str, float]]
    # With `quadrupole`: the moment that the results' own theory gives for the true B_eps_12.
    mixture: dict[str, float]

    def at(self, place: Place) -> float | None:
        """Return the true value of what stands at this place within a part."""
        return (self.samples.get(place[1], {}) if place[0] == "samples" else self.mixture).get(place[-1])


def load_truth(source: Path, results: Part | Results) -> TrueValues | None:
    """Read the truth at the results' temperature, from beside a run's log. None if there is no readable one."""
    try:
        stored = orjson.loads(((source if source.is_dir() else source.parent) / TRUTH_NAME).read_bytes())
        if parts := stored.get("temperatures"):
            stored = min(parts, key=lambda part: abs(part["temperature"]["value"] - results.kelvin))
        samples = {
            s: {name: q["value"] for name, q in found.items()} for s, found in stored["samples"].items()
        }
        mixture = {name: q["value"] for name, q in stored.get("mixture", {}).items()}
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return None
    if results.quadrupole and "B_eps_12" in mixture:
        powers = {name: _POWERS.get(name, 2) for name in results.quadrupole_terms}
        terms = {n: (results.quadrupole_terms[n] / results.quadrupole.value**k, k) for n, k in powers.items()}
        with suppress(ValueError):
            mixture["quadrupole"] = solve_quadrupole(terms, mixture["B_eps_12"])[0]
    return TrueValues(samples, mixture)


def like(true: float | None, found: Quantity | None) -> str:
    """A true value, with as many digits as the value found."""
    if true is None or found is None:
        return ""
    if found.unit == "esu cm2":
        exponent = math.floor(math.log10(true))
        return f"{rounded_like(true / 10**exponent, found.u / 10**exponent)}e{exponent}"
    return rounded_like(true, found.u)
