"""Tries each mutant of some modules against some tests. It runs inside a copy of the project.

pytest starts once. Each mutant gets a fork of it, which runs only the tests that reach the changed function.
"""

import gc
import json
import os
import random
import resource
import signal
import sys
import time
from collections import defaultdict
from pathlib import Path
from types import CodeType, FunctionType

import hypothesis
import pytest
from _pytest.runner import runtestprotocol
from mutation.changes import Mutant, mutants_of
from mutation.scratch import rewritten

_OPTIONS = ["-q", "--assert=plain", "-p", "no:cacheprovider"]
_PASSED, _FAILED, _BROKEN = 0, 1, 2
# A mutant that loops is stopped at these: bytes in a file, bytes of memory, seconds of waiting.
_LARGEST_FILE, _MOST_MEMORY, _LONGEST_WAIT = 1 << 28, 1 << 33, 120


class _Quick:
    """A plugin that leaves out the tests of a simulated campaign, and shrinks no failing example."""

    def pytest_collection_modifyitems(self, items):
        items[:] = [item for item in items if "short_run" not in item.fixturenames]

    def pytest_collection(self):
        phases = [hypothesis.Phase.explicit, hypothesis.Phase.generate]
        hypothesis.settings.register_profile("unshrunk", hypothesis.settings(), phases=phases)
        hypothesis.settings.load_profile("unshrunk")


class _Verdict:
    """A plugin for a fork: it ends the process at the first failure, with no time spent on a report."""

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_makereport(self, call):
        if call.excinfo and not call.excinfo.errisinstance(pytest.skip.Exception):
            os._exit(_FAILED)


def _passes_in_a_fork(work, seconds):
    """`work` returns whether the tests pass. Using more than `seconds` of the processor is a failure."""
    if child := os.fork():
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        if status == _BROKEN:
            raise RuntimeError("a mutant could not be tried")
        return status == _PASSED
    status = _BROKEN
    try:
        for stream in (1, 2):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
        resource.setrlimit(resource.RLIMIT_FSIZE, (_LARGEST_FILE, _LARGEST_FILE))
        if sys.platform == "linux":
            resource.setrlimit(resource.RLIMIT_AS, (_MOST_MEMORY, _MOST_MEMORY))
        signal.alarm(_LONGEST_WAIT)
        signal.setitimer(signal.ITIMER_PROF, seconds)
        status = _PASSED if work() else _FAILED
    finally:
        os._exit(status)


def _allowed(seconds):
    return 1 + 3 * seconds


def _codes(code):
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield inner
            yield from _codes(inner)


def _code_of(source, path, name):
    """More than one where a property has a setter."""
    return [code for code in _codes(compile(source, path, "exec")) if code.co_qualname == name]


class _Trials:
    def __init__(self, paths, tests, share, seed):
        self._share, self._seed = share, seed
        self.paths, self.tests, self.results = paths, tests, []
        self._seconds, self._reaching = {}, defaultdict(set)

    def pytest_runtestloop(self, session):
        if session.testsfailed:
            return True
        for item in session.items:
            self._measure(item)
        if session.testsfailed:
            return True
        session.config.pluginmanager.register(_Verdict())
        functions = [each for each in gc.get_objects() if type(each) is FunctionType]
        gc.freeze()
        for path in self.paths:
            own = [each for each in functions if each.__code__.co_filename == str(path)]
            self._try_module(path, sorted(own, key=lambda each: each.__code__.co_firstlineno))
        return True

    def _measure(self, item):
        """Run a test on the sound code, noting the functions that it calls and the time that it takes."""
        names = set(map(str, self.paths))

        def note(frame, event, argument):
            if (code := frame.f_code).co_filename in names:
                self._reaching[code.co_filename, code.co_qualname].add(item)

        sys.settrace(note)
        runtestprotocol(item, nextitem=item.session)  # which keeps the session's fixtures
        sys.settrace(None)
        start = time.process_time()
        runtestprotocol(item, log=False, nextitem=item.session)
        self._seconds[item] = time.process_time() - start

    def _try_module(self, path, functions):
        source = path.read_text(encoding="utf-8")
        mutants = list(mutants_of(source))
        # A control: unchanged code must pass by both routes, or a failure would prove nothing.
        for function in (None, next(mutant.function for mutant in mutants if mutant.function)):
            if not self._survives(path, functions, Mutant("", 0, function, source)):
                raise RuntimeError(f"the tests fail on {path.name} unchanged")
        for mutant in filter(self._is_drawn, mutants):
            survived = self._survives(path, functions, mutant)
            self.results.append([path.name, mutant.line, mutant.name, survived])

    def _is_drawn(self, mutant):
        """By its name, so that a sample outlives edits elsewhere."""
        return random.Random(f"{self._seed} {mutant.name}").random() < self._share

    def _survives(self, path, functions, mutant):
        named = [each for each in functions if each.__code__.co_qualname == mutant.function]
        swaps = list(zip(named, _code_of(mutant.source, path, mutant.function), strict=True))
        # Python lets a function take other code only with the same closure, which `super()` is part of.
        if not swaps or any(old.__code__.co_freevars != new.co_freevars for old, new in swaps):
            with rewritten(path, mutant.source):
                return _passes_in_a_fork(self._import_again, _allowed(10 + sum(self._seconds.values())))

        def swap_and_test():
            for function, code in swaps:
                function.__code__ = code
            for item in sorted(self._reaching[str(path), mutant.function], key=self._seconds.get):
                signal.setitimer(signal.ITIMER_PROF, _allowed(self._seconds[item]))
                runtestprotocol(item, log=False, nextitem=item.session)
            return True

        return _passes_in_a_fork(swap_and_test, _allowed(0))

    def _import_again(self):
        """Other modules may have copied a constant, so the project is loaded afresh. Its libraries stay."""
        for name, module in list(sys.modules.items()):
            if Path(vars(module).get("__file__") or "/").is_relative_to(Path.cwd()):
                del sys.modules[name]
        return pytest.main([*_OPTIONS, *self.tests], plugins=[_Quick(), _Verdict()]) == pytest.ExitCode.OK


if __name__ == "__main__":
    modules, tests, share, seed, out = json.loads(sys.argv[1])
    trials = _Trials([Path("virialab", module).resolve() for module in modules], tests, share, seed)
    os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
    status = pytest.main([*_OPTIONS, *tests], plugins=[_Quick(), trials])
    Path(out).write_text(json.dumps(trials.results), encoding="utf-8")
    sys.exit(status)
