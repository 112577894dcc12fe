"""Threads, alarms and interrupts.

Sage interrupts compiled code through cysignals, which has two handlers. One, for the operating
system, jumps out of compiled code, or else notes the signal and tells Python of a SIGINT. The
other, Python's handler of SIGINT, raises what was noted. An alarm goes the same way, so it arrives
as the wrong exception, and stays noted, if someone has replaced the second handler.
"""

from __future__ import annotations

import ctypes
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from cysignals.alarm import alarm, cancel_alarm
from cysignals.signals import python_check_interrupt
from sage.rings.integer import Integer

from ..errors import UnsupportedError

# Not the main thread of the moment: a fork from another thread calls that one so, with no PARI.
_SAGE_THREAD = threading.main_thread().ident
# cysignals.pysignals would do for sigaction, but cannot be imported where faulthandler is on.
_LIBC = ctypes.CDLL(None)
_ACTION_BYTES = 512  # more than any system's struct sigaction


def is_main_thread() -> bool:
    return threading.get_ident() == _SAGE_THREAD


def require_main_thread(task: str = "fj_sage") -> None:
    if not is_main_thread():
        raise UnsupportedError(
            f"{task} must run on the main thread, as Sage's PARI crashes on any other: "
            "to work in parallel, use processes, such as a ProcessPoolExecutor"
        )


def _alarm_is_sages() -> bool:
    return not callable(signal.getsignal(signal.SIGALRM))


def can_set_alarm() -> bool:
    """Whether the process's one alarm is free."""
    return _alarm_is_sages() and not signal.getitimer(signal.ITIMER_REAL)[0]


def _system_handler(number: int) -> Any:
    action = ctypes.create_string_buffer(_ACTION_BYTES)
    _LIBC.sigaction(number, None, action)
    return action


def _install(handler: Any, system_handler: Any) -> None:
    """Set both handlers of SIGINT. Python alone would put in a system handler of its own."""
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, ())
    try:
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        signal.signal(signal.SIGINT, handler)
    finally:
        _LIBC.sigaction(signal.SIGINT, system_handler, None)
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


@contextmanager
def _handling_interrupts(handler: Callable[..., Any], system_handler: Any = None) -> Iterator[None]:
    before = signal.getsignal(signal.SIGINT), _system_handler(signal.SIGINT)
    try:
        _install(handler, before[1] if system_handler is None else system_handler)
        yield
    finally:
        try:
            _install(*before)
        except KeyboardInterrupt:  # it may have come first
            _install(*before)
            raise


@contextmanager
def sages_handlers() -> Iterator[None]:
    """Put cysignals back in charge, as a Jupyter kernel replaces it for each cell."""
    theirs = signal.getsignal(signal.SIGINT)
    if theirs is python_check_interrupt or not callable(theirs):
        yield
        return

    def handler(number: int, frame: Any) -> None:
        python_check_interrupt(number, frame)
        theirs(number, frame)

    # cysignals has one system handler for both signals. A program's own handler keeps its SIGINT.
    is_plain = theirs is signal.default_int_handler and _alarm_is_sages()
    with _handling_interrupts(handler, _system_handler(signal.SIGALRM) if is_plain else None):
        yield


@contextmanager
def alarm_after(seconds: float) -> Iterator[None]:
    """Raise AlarmInterrupt in the block, and never after it."""
    try:
        alarm(seconds)
        yield
    finally:
        cancel_alarm()
        python_check_interrupt(signal.SIGALRM, None)


def dismiss(interrupt: BaseException) -> None:
    """Tell cysignals that an interrupt has been dealt with, as an interactive session does.

    Until then, an old version collects all garbage whenever an integer is freed, in case that
    rids it of the exception. A notebook keeps the exception, and would crawl.
    """
    before, sys.last_value = getattr(sys, "last_value", None), interrupt
    try:
        Integer(sys.maxsize)  # freeing it makes cysignals look
    finally:
        sys.last_value = before
        if before is None:
            del sys.last_value


@contextmanager
def interrupts_held() -> Iterator[Callable[[], None]]:
    """Keep interrupts and alarms back until the block ends, or calls the function that it gets."""
    theirs, held = signal.getsignal(signal.SIGINT), list[int]()

    def release() -> None:
        while held and callable(theirs):
            theirs(held.pop(), None)

    if not callable(theirs) or not is_main_thread():
        yield release
        return
    try:
        with _handling_interrupts(lambda number, frame: held.append(number)):
            yield release
    finally:
        release()
