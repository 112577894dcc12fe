"""The real parameter values over which a locus has real points, by quantifier elimination."""

from __future__ import annotations

from collections.abc import Sequence
from math import prod

from .._algebra.fractions import Fraction
from .._algebra.polynomials import occurring, support
from .._display.words import listing
from .._functions.atoms import (
    IMAGINARY,
    Arbitrary,
    Exponential,
    InverseAngle,
    Logarithm,
    Radical,
    Sine,
)
from .._geometry.ideals import Ideal, remainder
from .._runtime.budget import checkpoint
from .._runtime.children import in_child
from .._types import Expression, Polynomial
from ..errors import UnsupportedError
from .images import parts
from .pieces import Piece
from .qepcad import RELATIONS, Clause, Condition, Formula, eliminate_quantifiers, require_qepcad
from .result import Result
from .setting import Setting


def _sign(fraction: Fraction) -> Polynomial:
    """A polynomial with the sign of a fraction."""
    return fraction.numerator * prod(f.polynomial for f, e in fraction.denominator.items() if e % 2)


def _domain(setting: Setting) -> list[Condition]:
    """The inequalities under which the atoms are real, and on their principal branch."""
    ring, found = setting.ring, []
    for index in ring.atoms(Radical, Exponential):
        found.append(
            (ring.gens[index], ">=" if isinstance(ring.generators[index], Radical) else ">")
        )
    positive = [ring.generators[i].arguments[0] for i in ring.atoms(Logarithm)]
    signs = [_sign(fraction) for fraction in (*positive, *ring.positive)]
    return found + [(sign, ">") for sign in dict.fromkeys(signs) if not sign.is_constant()]


def _simplified(setting: Setting, wholes: Sequence[Piece], kept: set[int]) -> list[Piece]:
    """Pieces with the same real projection, in few variables. In a child."""
    ring, found = setting.ring, []
    for whole in wholes:
        for piece, present in parts(setting, whole, kept):
            loose = setting.entangled(present)
            loose += sorted(present.intersection(ring.atoms(Arbitrary, InverseAngle)))
            loose = [index for index in loose if not setting.is_parameter(index)]
            if loose:
                shown = listing([ring.generators[i].expression for i in loose])
                raise UnsupportedError(f"the real points depend on {shown}, which is not algebraic")
            found.append(piece._replace(solved=()))  # a Relation cannot leave the child
    return found


def _without_circles(setting: Setting, formula: Formula) -> Formula:
    """The formula without the relations of the angles that nothing else in it holds."""
    ring = setting.ring
    circles = [[(r.polynomial, "=")] for r in ring.relations if r.index in ring.atoms(Sine)]
    present = occurring(g for group in formula if group not in circles for g, _ in group)
    return [g for g in formula if g not in circles or not present.isdisjoint(support(g[0][0]))]


def _shortened(clause: Clause) -> Clause:
    """The clause without the inequalities that its equations plainly give."""
    equations = [g for g, sign in clause if sign == "="]

    def follows(polynomial: Polynomial, sign: str) -> bool:
        value = remainder(polynomial, equations)
        return value.is_constant() and RELATIONS[sign](value.constant_coefficient(), 0)

    return [(g, sign) for g, sign in clause if sign == "=" or not follows(g, sign)]


def _joined(clauses: list[Clause]) -> list[Clause]:
    """Write "u ≤ −c or u ≥ c" as one inequality."""
    if len(clauses) == 2 and len(clauses[0]) == len(clauses[1]) == 1:
        (low, below), (high, above) = sorted((c[0] for c in clauses), key=lambda c: c[1])
        gap = low - high
        if (below, above) in (("<", ">"), ("<=", ">=")) and gap.is_constant() and gap.lc() > 0:
            return [[(low * high, above)]]
    return clauses


def real_conditions(result: Result, within: Ideal) -> list[list[Expression]]:
    """Alternatives, each a list of conditions. ``within`` confines them to one component."""
    require_qepcad()
    setting, ring = result.setting, result.setting.ring
    if IMAGINARY in ring.indices:
        raise UnsupportedError("the Lagrangian holds the imaginary unit, so it is not real")
    parameters, domain = setting.parameters, _domain(setting)
    if not result.components:
        return []
    if result.pieces is None:
        pieces = [Piece(prime, []) for prime in result.components]
    else:
        wholes, kept = result.pieces, parameters | occurring(g for g, _ in domain)
        pieces = in_child(lambda: _simplified(setting, [w.cut(within) for w in wholes()], kept))
    given = [(pole, "/=") for (pole,) in setting.avoided] + domain
    given += [(relation.polynomial, "=") for relation in ring.relations]
    assumed = [c for c in given if parameters.issuperset(support(c[0]))]
    signs = [c for c in domain if c not in assumed] if result.pieces else []
    clauses: list[Clause] = []
    for count, piece in enumerate(pieces, 1):
        checkpoint(f"real points of part {count} of {len(pieces)}")
        formula = [[(equation, "=")] for equation in piece.equations] + [[c] for c in signs]
        formula += [[(g, "/=") for g in group] for group in piece.avoided]
        formula = [group for group in formula if not any(c in assumed for c in group)]
        clauses += eliminate_quantifiers([_without_circles(setting, formula)], assumed, parameters)
    if len(pieces) > 1 and clauses:
        alternatives = [[[condition] for condition in clause] for clause in clauses]
        clauses = eliminate_quantifiers(alternatives, assumed, parameters)
    return [
        [RELATIONS[sign](result.symbolic(g), 0) for g, sign in _shortened(clause)]
        for clause in _joined(clauses)
    ]
