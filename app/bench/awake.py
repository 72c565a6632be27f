"""Keeping the computer from going to sleep during a run."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress

_ADVICE = "Turn off sleep in its power settings: while it sleeps, nothing watches the bench."


@contextmanager
def kept_awake(warn: Callable[[str], None]) -> Iterator[None]:
    """The screen may still lock. A failure is only a warning."""
    held = ExitStack()
    try:
        from wakepy import keep

        if not held.enter_context(keep.running(on_fail="pass")).active:
            warn(f"The computer cannot be kept awake. {_ADVICE}")
    except Exception as error:
        warn(f"The computer cannot be kept awake ({error!r}). {_ADVICE}")
    try:
        yield
    finally:
        with suppress(Exception):  # the request lapses with the process anyway
            held.close()
