"""
Structure constants: ``f[a, b, c]`` is the coefficient of T_a in [T_b, T_c], counting from 1.

For su(n) the basis is Gell-Mann's, T = λ/2 with [T_b, T_c] = i f T_a, continued column by column.
For so(n) it is E_kj − E_jk, for j < k in the same order. Both su(2) and so(3) give f = ε.
"""

from __future__ import annotations

from collections import defaultdict
from functools import lru_cache
from typing import Any

from sage.matrix.constructor import matrix
from sage.rings.rational_field import QQ

Constants = dict[tuple[int, int, int], Any]
_Matrix = dict[tuple[int, int], complex]  # of small Gaussian integers, for which floats are exact


def _basis(series: str, size: int) -> list[_Matrix]:
    """Orthogonal anti-Hermitian matrices."""
    basis: list[_Matrix] = []
    for k in range(1, size):
        for j in range(k):
            if series == "su":
                basis.append({(j, k): -1j, (k, j): -1j})
            basis.append({(j, k): -1, (k, j): 1})
        if series == "su":
            basis.append({**{(j, j): -1j for j in range(k)}, (k, k): k * 1j})
    return basis


def _root(square: Any) -> Any:
    """As a rational times the root of a squarefree integer, so that equal roots look alike."""
    free = square.squarefree_part()
    return (square / free).sqrt() * free.sqrt()


@lru_cache(maxsize=8)
def classical(series: str, size: int) -> tuple[int, Constants]:
    """The dimension and the constants of su(size) or so(size)."""
    basis = _basis(series, size)
    norms = [round(sum(abs(entry) ** 2 for entry in m.values())) for m in basis]
    wanted = QQ((1, 2)) if series == "su" else QQ(2)  # −tr T², for each generator T
    in_row, at = defaultdict(list), defaultdict(list)
    for a, m in enumerate(basis):
        for (i, j), entry in m.items():
            in_row[i].append((a, j, entry))
            at[i, j].append((a, entry))
    traces: dict[tuple[int, int, int], complex] = defaultdict(complex)  # −tr T_a [T_b, T_c]
    for (i, j), firsts in at.items():
        for b, first in firsts:
            for c, k, second in in_row[j]:
                for a, third in at.get((k, i), ()):
                    traces[a, b, c] -= first * second * third
                    traces[a, c, b] += first * second * third
    root = lru_cache(maxsize=None)(lambda norm: _root(wanted / norm))
    return len(basis), {
        (a + 1, b + 1, c + 1): round(trace.real) * root(norms[a] * norms[b] * norms[c])
        for (a, b, c), trace in sorted(traces.items())
        if trace
    }


def of_sage(algebra: Any) -> Constants:
    """The constants of a Lie algebra of Sage in its own basis; they must be rational."""
    basis = list(algebra.basis())
    places = {next(iter(e.monomial_coefficients())): a for a, e in enumerate(basis, 1)}
    return {
        (places[key], b, c): QQ(coefficient)
        for b, first in enumerate(basis, 1)
        for c, second in enumerate(basis, 1)
        for key, coefficient in first.bracket(second).monomial_coefficients().items()
        if coefficient
    }


def invariant_metric(dimension: int, constants: Constants) -> dict[tuple[int, int], Any] | None:
    """δ if it is invariant, else −1/2 of the Killing form, and ``None`` if that is degenerate."""
    if all(constants.get((b, a, c), 0) == -f for (a, b, c), f in constants.items()):
        return {(a, a): QQ(1) for a in range(1, dimension + 1)}
    by_ends = defaultdict(list)
    for (a, b, c), f in constants.items():
        by_ends[a, c].append((b, f))
    form = matrix(QQ, dimension, dimension, sparse=True)
    for (a, b, c), f in constants.items():
        for other, g in by_ends[c, a]:
            form[b - 1, other - 1] -= f * g / 2
    if form.rank() < dimension:
        return None
    return {(a + 1, b + 1): entry for (a, b), entry in form.dict().items()}
