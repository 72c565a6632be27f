"""The choice of reduction."""

from virialab.analysis.results import Results
from virialab.core.errors import InputError
from virialab.records.study import Study

METHODS = ("classic", "rigorous")
DEFAULT_METHOD = "rigorous"


def check_method(method: str | None) -> str:
    if method is not None and method not in METHODS:
        raise InputError(f"--method: {method!r} is not one of {', '.join(METHODS)}")
    return method or DEFAULT_METHOD


def reduce(study: Study, method: str | None = None) -> Results:
    """Reduce a study whose pressures are already corrected."""
    # Each method's libraries are slow to import.
    if check_method(method) == "classic":
        from virialab.analysis.classic import reduce_classic

        return reduce_classic(study)
    from virialab.analysis.rigorous.reduction import reduce_rigorous

    return reduce_rigorous(study)
