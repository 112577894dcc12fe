"""Quantifier elimination over the reals, by the program QEPCAD B in a process of its own.

It cuts space into cells on which each polynomial has one sign (Collins; Brown, SIGSAM Bull. 37).
"""

from __future__ import annotations

import operator
import os
import re
import shutil
from collections.abc import Collection, Sequence
from contextlib import suppress
from itertools import product
from pathlib import Path
from typing import Any

from .._algebra.polynomials import occurring, terms
from .._runtime.children import run_program
from .._types import Polynomial
from ..errors import LimitError, UnsupportedError

Condition = tuple[Polynomial, str]  # a polynomial, and how it compares with 0
Clause = list[Condition]  # all of them hold
Formula = list[list[Condition]]  # one of each list holds

RELATIONS = {
    "=": operator.eq,
    "/=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_CELLS = (2_000_000, 50_000_000, 400_000_000)  # of its memory: a large one is slow to set up
_TOKEN = re.compile(r"/\\|\\/|\[|\]|TRUE|FALSE|[u0-9^+\- ]*u[u0-9^+\- ]*(?:[/<>]?=|[<>]) 0")


def _program() -> str | None:
    with suppress(ImportError, RuntimeError):
        from sage.features.qepcad import Qepcad

        return Qepcad().absolute_filename()
    return shutil.which("qepcad")


def require_qepcad() -> str:
    program = _program()
    if program is None:
        raise UnsupportedError(
            "real conditions need the program QEPCAD: install it with "
            "`pip install passagemath-qepcad` for passagemath, `apt install qepcad` on Debian, "
            "or `sage -i qepcad`"
        )
    return program


def _run(script: str, cells: int) -> str:
    program, environment = require_qepcad(), dict(os.environ)
    prefix = Path(program).parent.parent
    if (prefix / "share" / "qepcad").is_dir():
        environment.setdefault("qe", str(prefix))
    return run_program([program, "-noecho", f"+N{cells}"], script, environment)


def _written(condition: Condition) -> str:
    polynomial, sign = condition
    words = (
        f"{'-' if c < 0 else '+'} {abs(c)} " + " ".join(f"u{i}^{e}" for i, e in monomial)
        for monomial, c in terms(polynomial * polynomial.denominator())
    )
    return f"{' '.join(words).removeprefix('+')} {sign} 0"


def _joined(parts: Sequence[str], word: str) -> str:
    return parts[0] if len(parts) == 1 else "[" + f" {word} ".join(parts) + "]"


def _condition(text: str, ring: Any) -> Condition:
    left, sign, _ = text.rsplit(None, 2)
    polynomial = ring.zero()
    for minus, factors in re.findall(r"(-?)\s*([^+\-]*[^+\-\s])", left):
        term = -ring.one() if minus else ring.one()
        for factor in factors.split():
            base, _, exponent = factor.partition("^")
            term *= (ring.gen(int(base[1:])) if base[0] == "u" else int(base)) ** int(exponent or 1)
        polynomial += term
    return polynomial, sign


def _read(text: str, ring: Any) -> list[Clause]:
    """A formula that QEPCAD printed, as alternatives."""
    if _TOKEN.sub("", text).strip():
        raise UnsupportedError(f"QEPCAD gave an answer that is not in inequalities: {text}")
    tokens = iter(_TOKEN.findall(text))

    def group() -> list[Clause]:
        done: list[Clause] = []
        current: list[Clause] = [[]]
        for token in tokens:
            if token == "]":
                break
            if token == "\\/":
                done, current = done + current, [[]]
            elif token == "FALSE":
                current = []
            elif token not in ("/\\", "TRUE"):
                factor = group() if token == "[" else [[_condition(token, ring)]]
                current = [a + b for a, b in product(current, factor)]
        return done + current

    return group()


def eliminate_quantifiers(
    alternatives: Sequence[Formula], assumed: Sequence[Condition], free: Collection[int]
) -> list[Clause]:
    """Where one of some formulas holds, for some real values of the generators that are not free.

    The answer is valid where the ``assumed`` conditions on the free generators hold.
    """
    if not all(alternatives):
        return [[]]
    polynomials = [g for formula in alternatives for group in formula for g, _ in group]
    present, ring = occurring(polynomials), polynomials[0].parent()
    for polynomial, sign in reversed(assumed):  # a relation brings in what its atom depends on
        if sign == "=" and not present.isdisjoint(occurring([polynomial])):
            present |= occurring([polynomial])
    assumed = [condition for condition in assumed if occurring([condition[0]]) <= present]

    def degree(index: int) -> int:
        return max(polynomial.degree(ring.gen(index)) for polynomial in polynomials)

    order = sorted(present, key=lambda i: (i not in free, -degree(i), i))
    bound = [i for i in order if i not in free]
    body = [
        _joined([_joined(list(map(_written, group)), "\\/") for group in formula], "/\\")
        for formula in alternatives
    ]
    lines = ["[]", "(" + ",".join(f"u{i}" for i in order) + ")", str(len(order) - len(bound))]
    lines.append("".join(f"(E u{i})" for i in bound) + "[" + _joined(body, "\\/") + "].")
    if assumed:
        lines.append("assume [" + _joined(list(map(_written, assumed)), "/\\") + "]")
    # McCallum's projection is the faster one, and says when it may not be valid. Hong's always is.
    hong = ["go", f"proj-operator ({','.join(['m', *'h' * (len(order) - 2)])})"]
    for commands in ([], hong):
        for cells in _CELLS:
            output = _run("\n".join([*lines, *commands, "finish", ""]), cells)
            if "Too few cells" not in output:
                break
        else:
            raise LimitError("QEPCAD ran out of memory")
        answer = re.search(r"quantifier-free formula:\s*(.*?)\s*====", output, re.DOTALL)
        if answer and not re.search("Warning|Error", output, re.IGNORECASE):
            return _read(answer[1], ring)
    complaint = re.search("(?:Error|Warning|Reason).*", output, re.IGNORECASE)
    raise UnsupportedError(f"QEPCAD failed: {complaint[0] if complaint else 'it gave no answer'}")
