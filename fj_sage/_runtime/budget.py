"""Limits on time and memory, and progress."""

from __future__ import annotations

import math
import os
import threading
import time
import traceback
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from cysignals.alarm import AlarmInterrupt

from ..errors import InputError, LimitError
from .memory import MEGABYTE, Watch
from .progress import Progress, progress_display
from .signals import alarm_after, can_set_alarm, dismiss, require_main_thread, sages_handlers

QUIET_SECONDS = 2.0  # work that ends sooner shows no progress
_REPORT_SECONDS = 0.5  # between two reports, so that each can be read
_GRACE_SECONDS = 0.5  # how long a single Singular operation may overrun before it is interrupted
_LOOK_SECONDS = 0.01  # between two looks at the memory, in which it grows by some 20 MB at most
_LONGEST_ALARM = 1e8  # seconds: some systems take no more
_UNASKED = 8 * MEGABYTE  # what one operation may take without a look


class _State(threading.local):
    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self.task = ""
        self.note = ""
        self.start = 0.0
        self.deadline = math.inf
        self.next_report = math.inf
        self.progress: Progress | None = None
        self.memory: Watch | None = None
        self.next_look = math.inf


_state = _State()
os.register_at_fork(after_in_child=_state.reset)  # a child must not inherit a deadline


def _out_of_time() -> LimitError:
    where = f" ({_state.note})" if _state.note else ""
    return LimitError(f"{_state.task} did not finish within its timeout{where}")


def checkpoint(note: str | None = None) -> None:
    """Stop if time is up or memory is short, and report progress. Long loops call this."""
    state = _state
    if note is not None:
        state.note = note
    now = time.monotonic()
    if now > state.deadline:
        raise _out_of_time()
    if now > state.next_look and state.memory:
        state.next_look = now + _LOOK_SECONDS
        state.memory.check()
    if now > state.next_report and state.progress:
        state.next_report = now + _REPORT_SECONDS
        state.progress.show(f"{state.task}: {state.note or 'working'} [{now - state.start:.0f} s]")


def reserve(size: int) -> None:
    """Stop unless there is room for an operation that may take this many bytes."""
    if size > _UNASKED:
        checkpoint()
        if _state.memory:
            _state.memory.check(size)


def seconds_in(timeout: Any) -> float:
    """A user's timeout as a float, which is infinite for None."""
    if timeout is None:
        return math.inf
    with suppress(TypeError, ValueError, ArithmeticError, RuntimeError):
        if not isinstance(timeout, (str, bytes, bytearray, bool)):
            try:
                seconds = float(timeout)
            except OverflowError:
                seconds = math.inf if timeout > 0 else -math.inf
            if seconds >= 0:
                return seconds
    try:
        shown = repr(timeout)[:40]
    except ValueError:  # Python prints no integer of thousands of digits
        shown = "a negative number"
    raise InputError(f"timeout must be a number of seconds or None, not {shown}")


def outgrown(task: str, error: BaseException) -> LimitError:
    """The error for a MemoryError, an OverflowError or a RecursionError."""
    traceback.clear_frames(error.__traceback__)  # or a notebook would keep what they hold
    is_memory = isinstance(error, MemoryError)
    what = "is running out of memory" if is_memory else "outgrew what the algebra can hold"
    return LimitError(f"{task} {what}: {error}".removesuffix(": "))


@contextmanager
def budget(task: str, timeout: Any = None) -> Iterator[None]:
    """Run a block within the memory, and a time limit. An inner one cannot outlast an outer one."""
    require_main_thread(task)
    state, seconds, now = _state, seconds_in(timeout), time.monotonic()
    outermost, outer_deadline = not state.task, state.deadline
    armed = seconds < _LONGEST_ALARM and can_set_alarm()
    try:
        with ExitStack() as stack:
            if outermost:
                state.task, state.note, state.start = task, "", now
                state.progress, state.next_report = progress_display(), now + QUIET_SECONDS
                state.memory, state.next_look = Watch(), now + _LOOK_SECONDS
                stack.enter_context(sages_handlers())
            state.deadline = min(outer_deadline, now + seconds)
            if armed:
                stack.enter_context(alarm_after(seconds + _GRACE_SECONDS))
            yield
    except AlarmInterrupt as interrupt:
        if not armed:
            raise
        dismiss(interrupt)
        raise _out_of_time() from None
    except (MemoryError, OverflowError, RecursionError) as error:
        raise outgrown(task, error) from None
    finally:
        state.deadline = outer_deadline
        if outermost:
            state.task, state.memory, state.next_report = "", None, math.inf
            progress, state.progress = state.progress, None
            if progress:
                progress.clear()
