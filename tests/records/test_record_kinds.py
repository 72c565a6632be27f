"""What runs really write is what the kinds of record declare."""

import gzip
import json
from pathlib import Path
from typing import get_args, get_type_hints

import pytest
from benches import records

from virialab.records.log.kinds import Record

DECLARED = {name: kind for kind in get_args(Record) for name in get_args(get_type_hints(kind)["kind"])}
STORED = sorted((Path(__file__).parents[1] / "samples").glob("*/log.jsonl.gz"))


def assert_declared(logged):
    for keys, name in {(frozenset(record), record["kind"]) for record in logged}:
        assert DECLARED[name].__required_keys__ <= keys <= get_type_hints(DECLARED[name]).keys(), name


def test_a_runs_records_have_the_declared_keys(short_run):
    assert_declared(records(short_run))


@pytest.mark.parametrize("log", STORED, ids=lambda log: log.parent.name)
def test_so_have_those_of_each_release(log):
    assert_declared(map(json.loads, gzip.decompress(log.read_bytes()).splitlines()))
