"""The equilibria at many values of the swept parameters, as tasks that any executor can run.

A task and its answer are plain data. Singular, PARI and the symbolic ring work only in the main
thread of a process, so a task that finds itself in another thread starts an interpreter.
"""

from __future__ import annotations

import json
import os
import subprocess
import sys
import time
from asyncio import CancelledError
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from .. import errors
from .._equilibria.exact import Runner, Stalled, unless_stalled
from .._equilibria.solving import ALGEBRA, INTERVALS, count
from .._geometry.space import OnAPole
from .._motion.specialized import Equations, NotReal, SpecializedSystem
from .._reading.saved.expressions import from_plain, to_plain
from .._runtime.budget import budget, checkpoint, seconds_in
from .._runtime.children import in_child
from .._runtime.signals import is_main_thread
from ..errors import FJError, InputError, LimitError

Means = Sequence[str]

_BATCH = 6  # values in one task
# Of a numerical search, by the number of axes. A diagram's curves find the rest; a chart counts.
_STARTS = {1: 48, 2: 160}
_TAIL = 300  # characters of a dead worker's output, which hold its last message
_POLL_SECONDS = 0.02  # between two looks at the tasks, too short for a user to notice
_SERVER = f"from {__name__} import serve; serve()"


def _sample(
    equations: Equations, value: Sequence[str], means: Means, run: Runner
) -> dict[str, Any]:
    """The isolated equilibria at one value, each with its periods; none where L is undefined."""
    numbers = [*map(QQ, value)]
    try:
        specialized = equations.at(dict(zip(equations.axes, map(SR, numbers))))
        system = SpecializedSystem(specialized._replace(second_axis=None))
    except (OnAPole, NotReal):
        return {"points": [], "has_family": False, "is_complete": True, "means": means}
    found, is_complete, means = count(system, _STARTS[len(numbers)], means, run)
    points = [
        [
            [*e.floats, *map(float, numbers)],
            [[float(p.get(i, 0)) for i in range(system.size + len(numbers))] for p in e.periods],
        ]
        for e in found
        if not e.dimension
    ]
    has_family = len(points) < len(found)
    return {"points": points, "has_family": has_family, "is_complete": is_complete, "means": means}


def _batch(equations: Equations, values: Sequence[Any], means: Means) -> list[dict[str, Any]]:
    def samples(means: Means, run: Runner) -> Iterator[dict[str, Any]]:
        for value in values:
            yield (sample := _sample(equations, value, means, run))
            means = sample["means"]

    if means[0] == ALGEBRA:  # one child serves them all, as starting it costs more than each value
        with suppress(Stalled):
            return list(unless_stalled(lambda: [*samples(means, in_child)]))
        return [*samples((INTERVALS,), unless_stalled)]
    return [*samples(means, unless_stalled)]


def _answer(task: dict[str, Any]) -> dict[str, Any]:
    try:
        with budget("the sweep", task["timeout"]):
            equations = Equations(*task["equations"]).mapped(from_plain)
            return {"samples": _batch(equations, task["values"], task["means"])}
    except FJError as error:
        kind = next(c for c in type(error).__mro__ if c.__module__ == errors.__name__)
        return {"error": kind.__name__, "message": str(error)}


def serve() -> None:
    """Answer the task on the standard input."""
    print("\n" + json.dumps(_answer(json.load(sys.stdin))))


def run_task(task: dict[str, Any]) -> dict[str, Any]:
    if is_main_thread():
        return _answer(task)
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    command = [sys.executable, "-c", _SERVER]
    done = subprocess.run(
        command, input=json.dumps(task), env=environment, capture_output=True, text=True
    )
    if done.returncode:
        return {"error": "LimitError", "message": f"a worker died: {done.stderr.strip()[-_TAIL:]}"}
    return dict(json.loads(done.stdout.splitlines()[-1]))


def _submit(executor: Any, task: dict[str, Any]) -> Any:
    try:
        future = executor.submit(run_task, task)
    except Exception as error:
        raise InputError(f"the executor takes no task: {type(error).__name__}: {error}") from error
    if not all(callable(getattr(future, name, None)) for name in ("done", "result", "cancel")):
        raise InputError(f"the executor must return futures, not {type(future).__name__} objects")
    return future


def _samples(future: Any, note: str) -> list[dict[str, Any]]:
    try:
        while not future.done():
            checkpoint(note)
            time.sleep(_POLL_SECONDS)
        answer = future.result()
    except FJError:
        raise
    except (Exception, CancelledError) as error:
        raise LimitError(f"the executor lost a task: {error!r}") from error
    if not isinstance(answer, dict) or not answer.keys() & {"samples", "error"}:
        raise InputError(f"the executor must return a task's result, not {type(answer).__name__}")
    if "error" in answer:
        raise getattr(errors, answer["error"])(answer["message"])
    return list(answer["samples"])


def sweep(
    equations: Equations, values: Sequence[Any], means: Means, executor: Any, timeout: Any
) -> list[dict[str, Any]]:
    """One sample for each tuple of rational values of the axes, in their order.

    The equilibria are counted by some ``means``, and each sample has those to try next.
    """
    samples: list[dict[str, Any]] = []
    texts = [[*map(str, value)] for value in values]
    batches = [texts[k : k + _BATCH] for k in range(0, len(values), _BATCH)]
    if executor is None:
        for batch in batches:
            checkpoint(f"{len(samples)} of {len(values)} values")
            samples += _batch(equations, batch, samples[-1]["means"] if samples else means)
        return samples
    task = {
        "equations": [*equations.mapped(to_plain)],
        "means": means,
        "timeout": seconds_in(timeout),
    }
    futures = []
    try:
        for batch in batches:
            futures.append(_submit(executor, {**task, "values": batch}))
        for done, future in enumerate(futures):
            samples += _samples(future, f"{done} of {len(futures)} tasks")
    finally:
        for future in futures:
            with suppress(Exception):  # a broken executor must not hide why the sweep ends
                future.cancel()
    return samples
