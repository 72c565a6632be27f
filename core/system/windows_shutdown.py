"""Hearing that Windows is about to end the process: a closed console, a log-off, a shutdown or a restart.

A process that has loaded user32.dll, as hashlib makes ours, gets no console event for the last three. Windows
tells its top-level windows instead, so we keep a hidden one (Microsoft's reference, SetConsoleCtrlHandler).
"""

import ctypes
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager
from ctypes import wintypes

assert sys.platform == "win32"

OnEnd = Callable[[str, bool], None]

_LOG_OFF, _SHUTDOWN = "a log-off", "the computer's shutdown or restart"
# Ctrl-C and Ctrl-Break, the console's other events, arrive as signals.
_CONSOLE_EVENTS = {2: "the console's closing", 5: _LOG_OFF, 6: _SHUTDOWN}
_WM_CLOSE, _WM_QUIT, _WM_QUERYENDSESSION, _WM_ENDSESSION = 0x10, 0x12, 0x11, 0x16
_ENDSESSION_CLOSEAPP, _ENDSESSION_LOGOFF = 0x1, 0x80000000
_GWLP_WNDPROC = -4
# The highest level that an application may take. The launchers virialab.exe and a venv's python.exe have the usual,
# lower one, and take our process with them when they end.
_TOLD_FIRST = 0x3FF
_BLOCK_REASON = "A measurement is running. virialab shuts the valves before Windows ends it."

_MESSAGE = (wintypes.HWND, wintypes.UINT, wintypes.WPARAM, wintypes.LPARAM)
_WindowProcedure = ctypes.WINFUNCTYPE(wintypes.LPARAM, *_MESSAGE)
_ConsoleHandler = ctypes.WINFUNCTYPE(wintypes.BOOL, wintypes.DWORD)

_kernel32 = ctypes.WinDLL("kernel32", use_last_error=True)
_user32 = ctypes.WinDLL("user32", use_last_error=True)
_user32.CreateWindowExW.restype = wintypes.HWND
_user32.DefWindowProcW.argtypes, _user32.DefWindowProcW.restype = _MESSAGE, wintypes.LPARAM


@contextmanager
def listening(on_end: OnEnd) -> Iterator[str | None]:
    """Tell `on_end` of the console's events and the window's messages. Yields why there is no window, if so."""
    _kernel32.SetProcessShutdownParameters(_TOLD_FIRST, 0)
    with _console_handler(on_end), ExitStack() as stack:
        problem = None
        try:
            stack.enter_context(_hidden_window(on_end))
        except OSError as error:
            problem = f"Windows gives it no window ({error.strerror})"
        yield problem


@contextmanager
def _console_handler(on_end: OnEnd) -> Iterator[None]:
    def handle(event: int) -> bool:
        if event in _CONSOLE_EVENTS:
            on_end(_CONSOLE_EVENTS[event], True)
        return event in _CONSOLE_EVENTS

    handler = _ConsoleHandler(handle)
    _kernel32.SetConsoleCtrlHandler(handler, True)
    try:
        yield
    finally:
        _kernel32.SetConsoleCtrlHandler(handler, False)


@contextmanager
def _hidden_window(on_end: OnEnd) -> Iterator[None]:
    created: Future[int] = Future()
    thread = threading.Thread(
        target=_keep_window, args=(on_end, created), name="virialab window", daemon=True
    )
    thread.start()
    window = wintypes.HWND(created.result())
    try:
        yield
    finally:
        _user32.PostMessageW(window, _WM_QUIT, None, None)
        thread.join()


def _keep_window(on_end: OnEnd, created: Future[int]) -> None:
    """Create the window and serve its messages, which only its own thread can do, until WM_QUIT."""

    def receive(window: int, message: int, is_ending: int, flags: int) -> int:
        if message == _WM_QUERYENDSESSION:
            return True  # another program may still call the shutdown off, so the run goes on
        if message == _WM_ENDSESSION:
            if is_ending:
                on_end(_why_the_session_ends(flags), True)
            return 0
        if message == _WM_CLOSE:  # from taskkill, without /f
            on_end("a request to close", False)
            return 0
        return int(_user32.DefWindowProcW(window, message, is_ending, flags))

    # Not a message-only window, which would miss the broadcast. "STATIC" saves registering a class.
    handle = _user32.CreateWindowExW(0, "STATIC", "virialab", 0, 0, 0, 0, 0, None, None, None, None)
    if not handle:
        created.set_exception(ctypes.WinError(ctypes.get_last_error()))
        return
    window, procedure, message = wintypes.HWND(handle), _WindowProcedure(receive), wintypes.MSG()
    try:
        _user32.SetWindowLongPtrW(window, _GWLP_WNDPROC, procedure)
        # With a reason to show, Windows waits longer for a hidden window than its usual 5 s.
        _user32.ShutdownBlockReasonCreate(window, _BLOCK_REASON)
    except Exception as error:
        created.set_exception(error)
    else:
        created.set_result(handle)
        while _user32.GetMessageW(ctypes.byref(message), None, 0, 0) > 0:
            _user32.DispatchMessageW(ctypes.byref(message))
        _user32.ShutdownBlockReasonDestroy(window)
    finally:
        _user32.DestroyWindow(window)


def _why_the_session_ends(flags: int) -> str:
    if flags & _ENDSESSION_CLOSEAPP:
        return "an update or an installer"
    return _LOG_OFF if flags & _ENDSESSION_LOGOFF else _SHUTDOWN
