from datetime import UTC, datetime, timedelta
from unittest.mock import patch

from benches import records
from hypothesis import given
from hypothesis import strategies as st

from virialab.records.log import history
from virialab.records.log.history import MOST_POINTS, Trace, read_history

START = datetime(2026, 1, 1, tzinfo=UTC)


def thinned(values):
    trace = Trace()
    for second, value in enumerate(values):
        trace.add((START + timedelta(seconds=second)).isoformat(), value)
    return [(round((moment - START).total_seconds()), value) for moment, value in trace.points()]


@given(st.lists(st.integers(-50, 50), min_size=1, max_size=300))
def test_thinning_keeps_the_extremes_and_the_order_and_invents_nothing(values):
    with patch.object(history, "MOST_POINTS", 8):
        points = thinned(values)
    assert len(points) <= 8
    assert points == sorted(points, key=lambda point: point[0])
    assert all(values[second] == value for second, value in points)
    assert {min(values), max(values)} <= {value for _, value in points}


def test_single_spikes_survive_wherever_they_are_in_a_long_signal():
    spikes = {17: 1.0, 20_001: -2.0, 49_990: 3.0}
    points = thinned(spikes.get(second, 0.0) for second in range(50_000))
    assert len(points) <= MOST_POINTS
    assert {second: value for second, value in points if value} == spikes


def test_a_runs_history_has_its_samples_and_its_highest_pressure(short_run):
    found = read_history(short_run / "log.jsonl")
    highest = max(r["value"] for r in records(short_run, "reading") if r["quantity"] == "pressure")
    assert max(value for _, value in found.traces["pressure"].points()) == highest
    assert [name for name, _ in found.samples] == ["Ar", "M33", "M66", "N2O"]
    assert found.finished
    assert all(
        abs(value - 303.25) < 0.05 for _, value in found.traces["temperature"].points()
    )  # no warming up


def test_a_damaged_record_is_no_part_of_the_history(short_run, tmp_path):
    log = (short_run / "log.jsonl").read_bytes()
    (tmp_path / "log.jsonl").write_bytes(log.replace(b'"pressure","value":', b'"pressure","value":999', 30))
    assert max(value for _, value in read_history(tmp_path / "log.jsonl").traces["pressure"].points()) < 14e5
