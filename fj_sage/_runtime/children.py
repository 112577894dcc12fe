"""Child processes, for work that cannot be interrupted but can be killed."""

from __future__ import annotations

import ctypes
import os
import pickle
import select
import signal
import subprocess
import sys
import traceback
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any, TypeVar

from ..errors import FJError, LimitError
from .budget import checkpoint

T = TypeVar("T")

_POLL_SECONDS = 0.05  # between two looks at the clock, too short for a user to notice
_PR_SET_PDEATHSIG = 1
_is_child = False


class ChildFailure(RuntimeError):
    """A bug in a child process, with its traceback. It is no FJError, so no refusal hides it."""


def _serve(work: Callable[[], Any], pipe: int) -> None:
    global _is_child
    _is_child = True
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    sink = open(os.devnull, "w")  # noqa: SIM115
    sys.stdout = sys.stderr = sink
    for stream in (1, 2):
        os.dup2(sink.fileno(), stream)
    try:
        answer: tuple[bool, Any] = (True, work())
    except FJError as error:
        answer = (False, error)
    except (MemoryError, OverflowError, RecursionError) as error:
        answer = (False, LimitError(f"the computation outgrew what the algebra can hold: {error}"))
    except Exception:
        answer = (False, ChildFailure(traceback.format_exc()))
    try:
        message = pickle.dumps(answer)
    except Exception:
        message = pickle.dumps((False, ChildFailure(traceback.format_exc())))
    with os.fdopen(pipe, "wb") as stream_out:
        stream_out.write(message)


def in_child(work: Callable[[], T]) -> T:
    """Return ``work()``, computed in a forked process that a timeout or Ctrl-C simply kills.

    Interrupting Singular's interpreter corrupts it, so every Gröbner basis and decomposition
    goes through here. The result must survive pickling: no arbitrary functions, no Fraction.
    """
    if _is_child:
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
            if select.select([source], [], [], _POLL_SECONDS)[0]:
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


def run_program(command: Sequence[str], script: str, environment: Mapping[str, str]) -> str:
    """What a program prints, given a script on its standard input."""
    with subprocess.Popen(
        command,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        env=environment,
        text=True,
        start_new_session=True,  # so that the helpers that it starts can be ended with it
    ) as process:
        try:
            given: str | None = script
            while True:
                with suppress(subprocess.TimeoutExpired):
                    return process.communicate(given, timeout=_POLL_SECONDS)[0]
                given = None
                checkpoint()
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
