"""The choice of reduction."""

from virialab.analysis.results import Results
from virialab.core.errors import InputError
from virialab.records.study import Study

METHODS = ("classic", "rigorous")
DEFAULT_METHOD = "rigorous"
# Over this many kelvin, the expected temperature slopes no longer give a negligible error.
FAR_TEMPERATURE = 1.0


def check_method(method: str | None) -> str:
    """The method's name, or the default's. Raises InputError for an unknown one."""
    if method is not None and method not in METHODS:
        raise InputError(f"--method: {method!r} is not one of {', '.join(METHODS)}")
    return method or DEFAULT_METHOD


def _check_temperatures(study: Study) -> None:
    for setup in study.setups:
        if abs(setup.temperature.value - study.temperature.value) > FAR_TEMPERATURE:
            raise InputError(
                f"{setup.run or 'a series'} was measured at {setup.temperature.value:.2f} K and the study is at "
                f"{study.temperature.value:.2f} K; reduce each temperature as a study of its own"
            )


def reduce(study: Study, method: str | None = None) -> Results:
    """Reduce a study whose pressures are already corrected. `virialab.reduce` also corrects and screens."""
    _check_temperatures(study)
    # Each method's libraries are slow to import.
    if check_method(method) == "classic":
        from virialab.analysis.classic import reduce_classic

        return reduce_classic(study)
    from virialab.analysis.rigorous.reduction import reduce_rigorous

    return reduce_rigorous(study)
