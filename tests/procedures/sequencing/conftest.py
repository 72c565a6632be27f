import pytest

from virialab.procedures.sequencing import ordering


@pytest.fixture(autouse=True)
def nothing_remembered():
    """An order that an earlier test left in the cache would hide a broken search."""
    ordering._soonest.cache_clear()
