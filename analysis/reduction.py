"""The choice of reduction."""

from dataclasses import replace
from hashlib import sha256

from virialab.analysis.results import Results
from virialab.core.errors import InputError
from virialab.core.units import PICOFARAD
from virialab.records.study import Expansion, Isotherm, Series, Study
from virialab.records.temperatures import by_temperature

METHODS = ("classic", "rigorous")
DEFAULT_METHOD = "rigorous"
# Their results.json is then most of a gigabyte.
MOST_SAMPLES = 1000


def check_method(method: str | None) -> str:
    """The method's name, or the default's. Raises InputError for an unknown one."""
    if method is not None and method not in METHODS:
        raise InputError(f"--method: {method!r} is not one of {', '.join(METHODS)}")
    return method or DEFAULT_METHOD


def check_size(study: Study) -> None:
    """Raises InputError for a study that is too large to reduce."""
    if (count := sum(len(part.samples) for part in by_temperature(study))) > MOST_SAMPLES:
        raise InputError(
            f"one reduction holds {MOST_SAMPLES} samples, each counted once for each temperature, and these readings "
            f"have {count}. Their covariance grows as the square of that, so reduce them in parts"
        )


def check_stray(study: Study) -> None:
    """Raises InputError for a stray capacitance that leaves little of a cell for the gas to fill."""
    sides: list[Isotherm | Expansion] = [side for side in study.isotherms if not side.reads_permittivity]
    for side in [*sides, *study.expansions]:
        if (stray := study.setup_of(side).cells.stray_capacitance) and abs(stray.value) > side.c0 / 2:
            raise InputError(
                f"cells.stray_capacitance is {stray.value / PICOFARAD:g} pF, over half of cell {side.cell}'s "
                f"{side.c0 / PICOFARAD:.4g} pF; check the units of both"
            )


def _checksum(series: Series) -> str:
    """Return a checksum of a series' first readings, as far as possible before any correction."""
    states = series.states()[:3]
    numbers = [state.capacitance for state in states if state.capacitance]
    numbers = numbers or [raw for raw, _ in series.raw_pressures()[:3]] or [s.pressure or 0.0 for s in states]
    return sha256(" ".join(f"{number:.9e}" for number in numbers).encode()).hexdigest()[:12]


def _reduce_classic(study: Study, parts: list[Study]) -> Results:
    from virialab.analysis.classic import reduce_classic

    if len(parts) == 1:
        return reduce_classic(parts[0])
    results = Results.of(
        study, "classic", [replace(each.parts[0], notes=each.notes) for each in map(reduce_classic, parts)]
    )
    results.notes.append(
        "The classic method reduces each temperature alone. The rigorous one gives their covariance, and what the "
        "change with temperature shows."
    )
    results.correlate(None)
    return results


def reduce(study: Study, method: str | None = None) -> Results:
    """Reduce a study whose pressures are already corrected. `virialab.reduce` also corrects and screens."""
    check_size(study)
    # Each method's libraries are slow to import.
    if check_method(method) == "classic":
        results = _reduce_classic(study, by_temperature(study))
    else:
        from virialab.analysis.rigorous.reduction import reduce_rigorous

        check_stray(study)
        results = reduce_rigorous(study)
    results.notes += study.notes
    results.rest_on(_checksum(series) for series in study.series if series.measures_sample)
    return results
