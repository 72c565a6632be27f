from pathlib import Path

import orjson
import pytest
import teqp

from virialab.config import fluid_data

pytestmark = pytest.mark.platform


def integers(data):
    if isinstance(data, dict | list):
        for value in data.values() if isinstance(data, dict) else data:
            yield from integers(value)
    elif isinstance(data, int):
        yield data


def test_teqp_is_given_no_integer_that_windows_would_refuse_and_no_other_value():
    folder = Path(teqp.get_datapath(), "dev")
    files = [*folder.glob("fluids/*.json"), *folder.glob("mixtures/mixture_*.json")]
    assert len(files) > 100
    for path in files:
        data = fluid_data._teqp_file.__wrapped__(*path.relative_to(folder).parts)
        assert data == orjson.loads(path.read_bytes())
        assert all(-(2**31) <= number < 2**31 for number in integers(data)), path.name
