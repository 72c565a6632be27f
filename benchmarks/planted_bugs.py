"""Plant serious bugs in a temporary copy, one at a time, and show the first test that catches each."""

import re
import sys
from typing import NamedTuple

from mutation.scratch import project_copy, python_in, rewritten

GUARD, SAFETY = "procedures/safety/guard.py", "tests/procedures/safety/"
LAWS = "tests/analysis/test_uncertainty_laws.py"
MERGED, TEMPERATURES, EFFECTS = (
    f"tests/analysis/test_{name}.py" for name in ("merged_studies", "temperatures", "effects")
)


class Bug(NamedTuple):
    what: str
    module: str
    right: str
    wrong: str
    tests: str


BUGS = [
    Bug(
        "Evidence never expires",
        GUARD,
        "<= self.limits.evidence_age",
        "<= math.inf",
        SAFETY + "test_bounds.py",
    ),
    Bug("The lowest sensor counts", GUARD, "max(*seen,", "max(min(seen),", SAFETY + "test_bounds.py"),
    Bug(
        "Supply and vent may open together",
        GUARD,
        "{Valve.SUPPLY, Valve.VENT} <= after",
        "False",
        SAFETY + "test_refusals.py",
    ),
    Bug(
        "An unidentified gas may go to high pressure",
        GUARD,
        "not gas.identified",
        "False",
        SAFETY + "test_refusals.py",
    ),
    Bug(
        "The tester's limit takes max for min",
        GUARD,
        "min(self.limits.tester,",
        "max(self.limits.tester,",
        SAFETY + "test_refusals.py",
    ),
    Bug(
        "An unknown gas is bounded by the strongest",
        "procedures/safety/gas_knowledge.py",
        "else self.weakest)",
        "else self.strongest)",
        SAFETY + "test_gas_knowledge.py",
    ),
    Bug(
        "The safe state shuts the supply last",
        "instruments/drivers/relays.py",
        "for valve in self.settings.relays:  #",
        "for valve in sorted(self.settings.relays, key=lambda valve: valve is Valve.SUPPLY):  #",
        SAFETY + "test_safe_state.py",
    ),
    Bug(
        "The regulator's setting outlives a change of cylinder",
        "procedures/safety/evidence.py",
        "self.gas.connected = self.guard.regulator = None",
        "self.gas.connected = None",
        SAFETY + "test_evidence.py",
    ),
    Bug(
        "Patience is timed from the prompt, and not the planned call",
        "procedures/engine/steering.py",
        "max(self._asked_at, self._expected_at)",
        "self._asked_at",
        "tests/procedures/test_requests.py",
    ),
    Bug(
        "A failing log keeps the station from acting on a danger",
        "procedures/engine/recorder.py",
        'if record["kind"] in _NEVER_IN_THE_WAY:',
        "if False:",
        SAFETY + "test_failing_log.py",
    ),
    Bug(
        "A short write to the log is ignored",
        "records/log/writer.py",
        "written = os.write(file, line)",
        "written = os.write(file, line) and len(line)",
        "tests/records/test_log_writer.py",
    ),
    Bug(
        "A mean's u is divided by n",
        "records/log/study.py",
        "math.sqrt(campaign.settling.readings)",
        "campaign.settling.readings",
        LAWS,
    ),
    Bug(
        "Welch-Satterthwaite loses its square",
        "analysis/uncertain.py",
        "variance) ** 2 / key.dof",
        "variance) / key.dof",
        LAWS,
    ),
    Bug(
        "The composition's error enters the mixing rule with the wrong sign",
        "analysis/rigorous/study/mixing.py",
        "(-slope, point.x)",
        "(slope, point.x)",
        LAWS,
    ),
    Bug(
        "A calibration point's scatter counts twice",
        "analysis/calibration/budget.py",
        "of_scatter - sum(u**2 for u in found.values())",
        "of_scatter",
        LAWS,
    ),
    Bug(
        "The gauge's zero is read without noise",
        "analysis/calibration/budget.py",
        " + np.sum((weights @ zeroed_by) ** 2)",
        "",
        LAWS,
    ),
    Bug(
        "The gas left at the zero is taken off with the wrong sign",
        "analysis/calibration/series.py",
        "zero - measured.get(",
        "zero + measured.get(",
        "tests/app/test_calibrate_tables.py",
    ),
    Bug(
        "One piston counts twice in a drift",
        "analysis/calibration/drift.py",
        "errors = after - before",
        "errors = np.hstack([after, before])",
        "tests/analysis/calibration/test_history.py",
    ),
    Bug(
        "In a merge, the last source's constants win",
        "records/merging.py",
        "for study in reversed(every)",
        "for study in every",
        MERGED,
    ),
    Bug(
        "A certified x is not flipped when a source lists the gases the other way",
        "records/merging.py",
        "1 - each.x.value",
        "each.x.value",
        MERGED,
    ),
    Bug(
        "The stated drift of A_eps is taken off with the wrong sign",
        "analysis/rigorous/study/temperatures.py",
        "- Uncertain(drift",
        "+ Uncertain(drift",
        TEMPERATURES,
    ),
    Bug(
        "The scale's correlation with κ and λ has the wrong sign",
        "analysis/rigorous/influences/effects.py",
        "[1, 1, -1]",
        "[1, 1, 1]",
        EFFECTS,
    ),
    Bug(
        "The doubt about an unstated volume is lost",
        "analysis/rigorous/influences/effects.py",
        "math.hypot(given.u, doubt)",
        "given.u",
        EFFECTS,
    ),
    Bug(
        "Only the first temperature gets the thermometer's correction",
        "analysis/thermometer_correction.py",
        "estimate(setup.temperature)",
        "setup.temperature",
        TEMPERATURES,
    ),
]


def run_tests(copy, *tests):
    return python_in(copy, "-m", "pytest", "-qx", "--tb=no", *tests, capture_output=True, encoding="utf-8")


def catcher(copy, bug):
    """The first test that fails with the bug in place."""
    path = copy / "virialab" / bug.module
    source = path.read_text(encoding="utf-8")
    if source.count(bug.right) != 1:
        sys.exit(f"{bug.module} must hold {bug.right!r} once; bring this bug up to date: {bug.what}")
    with rewritten(path, source.replace(bug.right, bug.wrong)):
        failed = re.search(r"^FAILED (.+?)( - .*)?$", run_tests(copy, bug.tests).stdout, re.MULTILINE)
    return failed and failed[1]


def main():
    """Any arguments choose the bugs whose descriptions hold one of them."""
    caught, bugs = 0, [bug for bug in BUGS if any(word in bug.what for word in sys.argv[1:] or [""])]
    with project_copy() as copy:
        if (sound := run_tests(copy, *{bug.tests for bug in bugs})).returncode:
            sys.exit(f"{sound.stdout}{sound.stderr}\nThe tests must pass before a bug is planted.")
        for bug in bugs:
            test = catcher(copy, bug)
            caught += bool(test)
            print(f"{bug.what}\n  {test or 'NOT CAUGHT'}", flush=True)
    print(f"{caught} of {len(bugs)} caught")
    sys.exit(caught < len(bugs))


if __name__ == "__main__":
    main()
