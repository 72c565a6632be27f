import time

import pytest

from virialab.core import clock

pytestmark = pytest.mark.platform


def test_a_suspend_passes_as_time_and_is_counted_once(monkeypatch):
    timers = {"total": 500.0, "awake": 100.0}
    monkeypatch.setattr(clock.system, "timers", lambda: (lambda: timers["total"], lambda: timers["awake"]))
    real = clock.RealClock()
    for _ in range(100):  # the two timers drift apart a little
        timers["total"] += 10.01
        timers["awake"] += 10
        assert real.suspended() == 0
    timers["total"] += 3600
    assert real.now() == pytest.approx(4601) and real.suspended() == real.suspended() == pytest.approx(3600)


@pytest.mark.skipif(not hasattr(time, "CLOCK_BOOTTIME"), reason="needs Linux")
def test_linux_is_asked_for_the_timer_that_runs_on(monkeypatch):
    slept, read = [0], time.clock_gettime
    monkeypatch.setattr(time, "clock_gettime", lambda n: read(n) + slept[0] * (n == time.CLOCK_BOOTTIME))
    real = clock.RealClock()
    real.sleep(0.25)
    assert real.now() >= 0.25 and real.suspended() == 0
    slept[0] = 7200
    assert real.now() > 7200 and real.suspended() == pytest.approx(7200, abs=0.4)
