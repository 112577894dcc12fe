"""Time limits, progress, and a child process for the calls that cannot be interrupted."""

from __future__ import annotations

import ctypes
import math
import os
import pickle
import select
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

from cysignals.alarm import AlarmInterrupt, alarm, cancel_alarm

from ..errors import FJError, InputError, LimitError, UnsupportedError

T = TypeVar("T")

QUIET_SECONDS = 2.0  # work that ends sooner shows no progress
_GRACE_SECONDS = 0.5  # how long a single Singular operation may overrun before it is interrupted
_PR_SET_PDEATHSIG = 1


class _State(threading.local):
    def __init__(self) -> None:
        self.is_child = False
        self.reset()

    def reset(self) -> None:
        self.task = ""
        self.note = ""
        self.start = 0.0
        self.deadline = math.inf
        self.next_report = math.inf
        self.shown = 0


_state = _State()
os.register_at_fork(after_in_child=_state.reset)  # a pool's worker must not inherit a deadline


def _is_watched() -> bool:
    """Whether a person is looking: at a terminal or a notebook, and not in a doctest."""
    if _state.is_child or getattr(sys.modules.get("sage.doctest"), "DOCTEST_MODE", False):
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


def _serve(work: Callable[[], Any], pipe: int) -> None:
    _state.is_child = True
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    sink = open(os.devnull, "w")  # noqa: SIM115
    sys.stdout = sys.stderr = sink
    for stream in (1, 2):
        os.dup2(sink.fileno(), stream)
    try:
        answer = (True, work())
    except FJError as error:
        answer = (False, error)
    except MemoryError:
        answer = (False, LimitError("the computation ran out of memory"))
    except Exception as error:
        answer = (False, UnsupportedError(f"Sage failed with {type(error).__name__}: {error}"))
    with os.fdopen(pipe, "wb") as stream_out:
        pickle.dump(answer, stream_out)


def in_child(work: Callable[[], T]) -> T:
    """Return ``work()``, computed in a forked process that a timeout or Ctrl-C simply kills.

    Interrupting Singular's interpreter corrupts it, so every Gröbner basis and decomposition
    goes through here. The result must survive pickling: no arbitrary functions, no Fraction.
    """
    if _state.is_child:
        return work()
    checkpoint()
    source, sink = os.pipe()
    child = os.fork()
    if not child:
        try:
            os.close(source)
            _serve(work, sink)
        finally:
            os._exit(0)
    chunks = []
    try:
        os.close(sink)
        while True:
            checkpoint()
            if select.select([source], [], [], 0.05)[0]:
                chunks.append(os.read(source, 1 << 20))
                if not chunks[-1]:
                    break
    finally:
        os.close(source)
        with suppress(ProcessLookupError, ChildProcessError):
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)
    try:
        succeeded, answer = pickle.loads(b"".join(chunks))
    except (EOFError, pickle.UnpicklingError):
        raise LimitError("the computation died, most likely for lack of memory") from None
    if not succeeded:
        raise answer
    return answer
