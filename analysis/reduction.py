"""The choice of reduction."""

from virialab.analysis.results import Results
from virialab.config.errors import InputError
from virialab.records.study import Study

METHODS = ("classic",)
DEFAULT_METHOD = "classic"


def check_method(method: str | None) -> str:
    if method is not None and method not in METHODS:
        raise InputError(f"--method: {method!r} is not one of {', '.join(METHODS)}")
    return method or DEFAULT_METHOD


def reduce(study: Study, method: str | None = None) -> Results:
    """Reduce a study whose pressures are already corrected."""
    check_method(method)
    from virialab.analysis.classic import reduce_classic  # GTC is slow to import

    return reduce_classic(study)
