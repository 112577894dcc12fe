"""Time limits and progress."""

from __future__ import annotations

import math
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from cysignals.alarm import AlarmInterrupt, alarm, cancel_alarm

from ..errors import InputError, LimitError

QUIET_SECONDS = 2.0  # work that ends sooner shows no progress
_GRACE_SECONDS = 0.5  # how long a single Singular operation may overrun before it is interrupted


class _State(threading.local):
    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self.task = ""
        self.note = ""
        self.start = 0.0
        self.deadline = math.inf
        self.next_report = math.inf
        self.shown = 0


_state = _State()
os.register_at_fork(after_in_child=_state.reset)  # a child must not inherit a deadline


def _is_watched() -> bool:
    """Whether a person is looking: at a terminal or a notebook, and not in a doctest."""
    if getattr(sys.modules.get("sage.doctest"), "DOCTEST_MODE", False):
        return False
    ipython = sys.modules.get("IPython")
    if ipython is not None and hasattr(ipython.get_ipython(), "kernel"):
        return True
    return sys.stderr is not None and sys.stderr.isatty()


def _show(line: str) -> None:
    sys.stderr.write("\r" + line.ljust(_state.shown) + ("" if line else "\r"))
    sys.stderr.flush()
    _state.shown = len(line)


def _out_of_time() -> LimitError:
    where = f" ({_state.note})" if _state.note else ""
    return LimitError(f"{_state.task} did not finish within its timeout{where}")


def checkpoint(note: str | None = None) -> None:
    """Stop if time is up, and report progress. Long loops call this."""
    state = _state
    if note is not None:
        state.note = note
    now = time.monotonic()
    if now > state.deadline:
        raise _out_of_time()
    if now > state.next_report:
        state.next_report = now + 0.5
        _show(f"{state.task}: {state.note or 'working'} [{now - state.start:.0f} s]"[:79])


def _seconds(timeout: Any) -> float:
    if timeout is None:
        return math.inf
    with suppress(TypeError, ValueError):
        if not isinstance(timeout, (str, bool)) and float(timeout) >= 0:
            return float(timeout)
    raise InputError(f"timeout must be a number of seconds or None, not {timeout!r}")


@contextmanager
def budget(task: str, timeout: Any = None) -> Iterator[None]:
    """Run a block under a time limit. An inner limit cannot outlast an outer one."""
    state, seconds, now = _state, _seconds(timeout), time.monotonic()
    outermost, outer_deadline = not state.task, state.deadline
    if outermost:
        state.task, state.note, state.start = task, "", now
        state.next_report = now + QUIET_SECONDS if _is_watched() else math.inf
    state.deadline = min(outer_deadline, now + seconds)
    armed = (
        seconds < 1e8
        and threading.current_thread() is threading.main_thread()
        and not signal.getitimer(signal.ITIMER_REAL)[0]
    )
    try:
        try:
            if armed:
                alarm(seconds + _GRACE_SECONDS)
            yield
        finally:
            if armed:
                cancel_alarm()
    except AlarmInterrupt:
        if not armed:
            raise
        raise _out_of_time() from None
    except (MemoryError, OverflowError, RecursionError) as error:
        raise LimitError(f"{task} outgrew what the algebra can hold: {error}") from None
    finally:
        state.deadline = outer_deadline
        if outermost:
            state.task, state.next_report = "", math.inf
            if state.shown:
                _show("")
