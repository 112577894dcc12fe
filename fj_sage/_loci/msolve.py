"""Finite sets of points modulo a prime, by the program msolve in a process of its own.

It gives a polynomial w in its last variable A, and each other variable as −v(A) modulo w
(Berthomieu, Eder and Safey El Din, ISSAC 2021).
"""

from __future__ import annotations

import json
import os
import shlex
import shutil
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from typing import Any

from .._geometry.ideals import Ideal
from .._runtime.children import run_program

_SECONDS = 60  # of CPU for one system: multiple points can make it try again without end
_END = "@"  # of one answer


@cache
def program() -> str | None:
    with suppress(ImportError, RuntimeError):
        from sage.features.msolve import msolve

        return msolve().absolute_filename()
    return shutil.which("msolve")


def _written(system: Ideal, name: str, form: Any) -> str:
    ring = system[0].parent()
    names = [other for other in ring.variable_names() if other != name] + [name]
    equations = [str(g) for g in system if g]
    if form is not None:
        names.append("A")
        equations.append(f"{form} - A")
    return f"{','.join(names)}\n{ring.characteristic()}\n{','.join(equations).replace(' ', '')}\n"


def _values(answer: str, name: str, univariate: Any) -> Any:
    """A polynomial whose roots are the values of one variable, or None."""
    try:
        _, (_, _, _, names, _, (_, ((_, w), (_, below), tops))) = json.loads(
            answer.replace("'", '"')
        )
        if names[-1] == name:
            return univariate(w)
        ((_, top),) = tops[names.index(name)]
    except (ValueError, TypeError, IndexError):
        return None
    if below != [1]:
        return None
    value = (-univariate(top)).__pari__().Mod(univariate(w).__pari__())
    return univariate([int(c) for c in value.charpoly().liftall().Vecrev()])


def eliminants(systems: Sequence[Ideal], name: str, form: Any, univariate: Any) -> list[Any]:
    """For each system, a polynomial in the variable ``name`` with its values for roots, or None.

    ``form`` is a linear form that tells the solutions apart, or None if that variable does.
    """
    from sage.misc.temporary_file import tmp_filename

    path = tmp_filename(ext=".ms")  # Sage removes it at its exit, should this process be killed
    call = shlex.join([str(program()), "-f", path, "-P", "2", "-c", "0"])
    lines = [f"ulimit -t {_SECONDS}; ulimit -c 0"]
    for system in systems:
        lines.append(f"printf %s {shlex.quote(_written(system, name, form))} >{shlex.quote(path)}")
        lines.append(f"{call} </dev/null 2>/dev/null; echo {_END}")
    try:
        answers = run_program(["/bin/sh"], "\n".join(lines) + "\n", os.environ).split(_END)
    finally:
        os.remove(path)
    answers += [""] * len(systems)
    return [_values(a.strip().rstrip(":"), name, univariate) for a in answers[: len(systems)]]
