"""Child processes, for work that cannot be interrupted but can be killed.

Interrupts are held back for as long as a child lives, and let in only between two looks at its
pipe. So none is lost in a fork, and none can leave a child or a descriptor behind.
"""

from __future__ import annotations

import ctypes
import errno
import gc
import math
import os
import pickle
import select
import signal
import subprocess
import sys
import time
import traceback
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, TypeVar

from ..errors import FJError, LimitError
from .budget import checkpoint, outgrown, reserve
from .memory import check_child, usage, volunteer
from .signals import interrupts_held

T = TypeVar("T")

_POLL_MILLISECONDS = 50  # between two looks at the clock, too short for a user to notice
_TICK_SECONDS = 0.1  # of CPU time, between two signs that a child is back in Python
_CHUNK = 1 << 20  # bytes of one read or write
_UNPICKLED = 12  # bytes of objects for each byte of their pickle, generously
_PR_SET_PDEATHSIG = 1
_EXHAUSTED = {errno.EAGAIN, errno.EMFILE, errno.ENFILE, errno.ENOMEM}
# It kills its process group when its input closes, which it does however Sage ends.
_GUARD = "/bin/sh", "-c", "read line; kill -s KILL 0"
_is_child = False


class ChildFailure(RuntimeError):
    """A bug in a child process, with its traceback. It is no FJError, so no refusal hides it."""


def _serve(work: Callable[[], Any], pipe: int, parent: int) -> None:
    global _is_child
    _is_child = True
    gc.freeze()  # or one collection would copy the parent's heap, and count against a time limit
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    if os.getppid() != parent:
        return
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what an interrupt means
    volunteer()
    sink = open(os.devnull, "w")  # noqa: SIM115
    sys.stdout = sys.stderr = sink
    for stream in {1, 2} - {pipe}:
        os.dup2(sink.fileno(), stream)
    try:
        message = pickle.dumps((True, work()))
    except FJError as error:
        message = pickle.dumps((False, error))
    except (MemoryError, OverflowError, RecursionError) as error:
        message = pickle.dumps((False, outgrown("the computation", error)))
    except Exception:
        message = pickle.dumps((False, ChildFailure(traceback.format_exc())))
    with os.fdopen(pipe, "wb") as stream_out:
        stream_out.write(message)


@contextmanager
def _supervising() -> Iterator[tuple[ExitStack, Callable[[], None]]]:
    """A stack of what must be undone, and the function that lets interrupts in."""
    checkpoint()
    try:
        with interrupts_held() as release, ExitStack() as stack:
            yield stack, release
    except OSError as error:
        if error.errno not in _EXHAUSTED:
            raise
        raise LimitError(f"no further process can be started: {error.strerror}") from None


def _exchange(
    child: int, source: int, release: Callable[[], None], sink: Any = None, data: bytes = b""
) -> bytes:
    """All that a child writes to a pipe, while the data go to its input, the file ``sink``."""
    inherited = usage().resident if sink is None else 0
    chunks, unsent, poll = [], memoryview(data), select.poll()
    poll.register(source, select.POLLIN)
    if sink is not None:
        os.set_blocking(sink.fileno(), False)
        poll.register(sink, select.POLLOUT)
    while True:
        release()
        checkpoint()
        events = poll.poll(_POLL_MILLISECONDS)
        if not events:
            check_child(child, inherited)
        for ready, _ in events:
            if ready == source:
                chunks.append(os.read(source, _CHUNK))
                if not chunks[-1]:
                    return b"".join(chunks)
                continue
            try:
                unsent = unsent[sink.write(unsent[:_CHUNK]) or 0 :]
            except BrokenPipeError:
                unsent = unsent[:0]
            if not unsent:
                poll.unregister(sink)
                sink.close()


def _end(child: int) -> None:
    with suppress(ProcessLookupError, ChildProcessError):
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)


def in_child(work: Callable[[], T]) -> T:
    """Return ``work()``, computed in a forked process that a timeout or Ctrl-C simply kills.

    Interrupting Singular's interpreter corrupts it, so every Gröbner basis and decomposition
    goes through here. The result must survive pickling: no arbitrary functions, no Fraction.
    """
    return work() if _is_child else _forked(work)


def within_seconds(work: Callable[[], T], seconds: float, call: float = math.inf) -> T | None:
    """Return ``work()``, computed in a process of its own, or None if it needs more CPU time.

    One ``call`` of a library may have a lower limit, as that is where algebra stalls.
    """

    def limited() -> T:
        end = time.process_time() + seconds

        def renew(*_: Any) -> None:  # Python runs this only between two such calls
            left = min(end - time.process_time(), call)
            signal.setitimer(signal.ITIMER_PROF, max(left, _TICK_SECONDS / 10))

        signal.signal(signal.SIGPROF, signal.SIG_DFL)
        renew()
        if call < seconds:
            signal.signal(signal.SIGVTALRM, renew)
            signal.setitimer(signal.ITIMER_VIRTUAL, _TICK_SECONDS, _TICK_SECONDS)
        return work()

    try:
        return _forked(limited)
    except LimitError:
        checkpoint()  # the caller's own limits still hold
        return None


def _forked(work: Callable[[], T]) -> T:
    parent = os.getpid()
    with _supervising() as (stack, release):
        source, sink = os.pipe()
        stack.callback(os.close, source)
        try:
            child = os.fork()
            if not child:
                try:
                    os.close(source)
                    _serve(work, sink, parent)
                finally:
                    os._exit(0)
        finally:
            os.close(sink)
        stack.callback(_end, child)
        message = _exchange(child, source, release)
    reserve(_UNPICKLED * len(message))
    try:
        succeeded, answer = pickle.loads(message)
    except (EOFError, pickle.UnpicklingError):
        raise LimitError("the computation died, most likely for lack of memory") from None
    if not succeeded:
        raise answer
    return answer


def _end_group(leader: int) -> None:
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(leader, signal.SIGKILL)


def run_program(command: Sequence[str], script: str, environment: Mapping[str, str]) -> str:
    """What a program prints, given a script on its standard input.

    The program, and the helpers that it starts, end with this call or with this process.
    """
    pipe = subprocess.PIPE
    with _supervising() as (stack, release):
        guard = stack.enter_context(subprocess.Popen(_GUARD, stdin=pipe, preexec_fn=os.setpgrp))
        stack.callback(guard.wait)
        stack.callback(guard.kill)

        def join_guard() -> None:
            os.setpgid(0, guard.pid)
            volunteer()

        program: Any = subprocess.Popen(
            command,
            bufsize=0,
            stdin=pipe,
            stdout=pipe,
            stderr=subprocess.STDOUT,
            env=environment,
            preexec_fn=join_guard,
        )
        stack.enter_context(program)
        stack.callback(program.wait)
        stack.callback(_end_group, guard.pid)
        output = _exchange(
            program.pid, program.stdout.fileno(), release, program.stdin, script.encode()
        )
    return output.decode(errors="replace")
