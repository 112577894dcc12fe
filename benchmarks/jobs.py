"""One timing, in a process of its own: ``python jobs.py TASK SYSTEM [SIZE]``.

It prints the seconds, and the peak memory in MB. Starting Sage is not timed, and parsing only by
the task ``read``.
"""

from __future__ import annotations

import importlib.util
import resource
import signal
import sys
import time
from typing import Any

import loci
import peers
import studies
import systems

import theories

CPU_CAP = 12  # seconds after which the system ends a job that is timed in CPU time
STUDIES = "chart", "diagram", "swing", "scripted_swing"

# What is asked of a finished reduction, where only that is timed.
QUESTIONS = {
    "table": lambda reduction: reduction.bracket_table().matrix(),
    "lemma": lambda reduction: reduction.check_lemma().holds(),
    "locus": lambda reduction: reduction.parameter_locus().variety(),
    "bracket": lambda reduction: reduction.bracket("x0", "px0"),
    "momenta": lambda reduction: reduction.bracket("px0", "py0"),
    "somewhere": lambda reduction: reduction.parameter_locus("somewhere"),
    "branches": lambda reduction: reduction.branches(),
    "classes": lambda reduction: reduction.dirac(),
    "summary": lambda reduction: (repr(reduction), reduction._repr_html_()),
}


def ours(task: str, name: str, size: int | None) -> peers.Job:
    from fj_sage import LagrangianSystem, catalog

    # isort: split
    from sage.symbolic.ring import SR

    if size is None:
        build = getattr(catalog, name)
    else:
        text, names = getattr(systems, name)(size)
        if task == "read":
            return lambda: LagrangianSystem(text, names)
        if task == "motion":
            system = LagrangianSystem(text, names)
            return lambda: (system.potential(), system.reduce().equations_of_motion())
        lagrangian, variables = SR(text), [SR.var(variable) for variable in names]

        def build() -> Any:
            return LagrangianSystem(lagrangian, variables, time="t" if name == "driven" else None)

    if task in QUESTIONS:
        finished = build().reduce()
        return lambda: QUESTIONS[task](finished)

    if task == "strata":
        return build().strata

    def job() -> Any:
        reduction = build().reduce()
        answers = reduction.constraints(), reduction.degrees_of_freedom()
        return reduction.inverse_extended_matrix() if task == "inverse" else answers

    return job


def prepare(task: str, name: str = "", size: str | None = None) -> peers.Job:
    if task == "import":
        whole = importlib.util.find_spec("sage.all") is not None
        return lambda: importlib.import_module(
            "sage.all" if whole else "sage.all__sagemath_symbolics"
        )
    if task in ("field", "field_equations"):
        return getattr(theories, task)(name)
    if task in ("by_fj_sage", "by_singular"):
        return getattr(loci, task)(name, *str(size).split(":"))
    if task in STUDIES:
        return getattr(studies, task)(name)
    if hasattr(peers, task):
        return getattr(peers, task)(*getattr(systems, name)(int(size)))
    return ours(task, name, None if size is None else int(size))


def with_children() -> float:
    """The CPU time of this process, and of all that it has waited for."""
    return time.process_time() + sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


if __name__ == "__main__":
    timed = prepare(*sys.argv[1:])
    clock = time.process_time if sys.argv[1] in ("read", "motion") else time.perf_counter
    if sys.argv[1].startswith(("by_", "field", *STUDIES)):
        clock = with_children
        signal.setitimer(signal.ITIMER_PROF, CPU_CAP)
    start = clock()
    timed()
    seconds = clock() - start
    usages = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    unit = 2**20 if sys.platform == "darwin" else 2**10
    print(seconds, max(usage.ru_maxrss for usage in usages) / unit)
