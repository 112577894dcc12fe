"""The real parameter values over which a locus has real points.

They are the projection of a semialgebraic set, and so are given by inequalities (Tarski,
Seidenberg). Quantifier elimination is doubly exponential, so the set is first made small.
"""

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
from .ambient import Ambient
from .locally_closed import LocallyClosed
from .projection import parts
from .qepcad import RELATIONS, Clause, Condition, Formula, eliminate_quantifiers, require_qepcad
from .variety import Variety


def _sign(fraction: Fraction) -> Polynomial:
    """A polynomial with the sign of a fraction."""
    return fraction.numerator * prod(f.polynomial for f, e in fraction.denominator.items() if e % 2)


def _domain(ambient: Ambient) -> list[Condition]:
    """The inequalities under which the atoms are real, and on their principal branch."""
    ring, kinds = ambient.ring, ((Radical, ">="), (Exponential, ">"))
    found = [(ring.gens[i], sign) for kind, sign in kinds for i in ring.atoms(kind)]
    positive = [ring.generators[i].arguments[0] for i in ring.atoms(Logarithm)]
    signs = [_sign(fraction) for fraction in (*positive, *ring.positive)]
    return found + [(sign, ">") for sign in dict.fromkeys(signs) if not sign.is_constant()]


def _simplified(
    ambient: Ambient, wholes: Sequence[LocallyClosed], kept: set[int]
) -> list[LocallyClosed]:
    """Pieces with the same real projection, in few variables. In a child."""
    ring, found = ambient.ring, []
    for whole in wholes:
        for subset, present in parts(ambient, whole, kept):
            loose = ambient.entangled(present)
            loose += sorted(present.intersection(ring.atoms(Arbitrary, InverseAngle)))
            loose = [index for index in loose if not ambient.is_parameter(index)]
            if loose:
                shown = listing([ring.generators[i].expression for i in loose])
                raise UnsupportedError(f"the real points depend on {shown}, which is not algebraic")
            found.append(subset._replace(solved=()))  # a Relation cannot leave the child
    return found


def _without_circles(ambient: Ambient, formula: Formula) -> Formula:
    """The formula without the relations of the angles that nothing else in it holds."""
    ring = ambient.ring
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


def real_conditions(variety: Variety, within: Ideal) -> list[list[Expression]]:
    """Alternatives, each a list of conditions. ``within`` confines them to one component."""
    require_qepcad()
    ambient, ring = variety.ambient, variety.ambient.ring
    if IMAGINARY in ring.indices:
        raise UnsupportedError("the Lagrangian holds the imaginary unit, so it is not real")
    parameters, domain = ambient.parameters, _domain(ambient)
    if not variety.components:
        return []
    if variety.subsets is None:
        subsets = [LocallyClosed(prime, []) for prime in variety.components]
    else:
        wholes, kept = variety.subsets, parameters | occurring(g for g, _ in domain)
        subsets = in_child(lambda: _simplified(ambient, [w.cut(within) for w in wholes()], kept))
    given = [(pole, "/=") for (pole,) in ambient.avoided] + domain
    given += [(relation.polynomial, "=") for relation in ring.relations]
    assumed = [c for c in given if parameters.issuperset(support(c[0]))]
    signs = [c for c in domain if c not in assumed] if variety.subsets else []
    clauses: list[Clause] = []
    for count, subset in enumerate(subsets, 1):
        checkpoint(f"real points of part {count} of {len(subsets)}")
        formula = [[(equation, "=")] for equation in subset.equations] + [[c] for c in signs]
        formula += [[(g, "/=") for g in group] for group in subset.avoided]
        formula = [group for group in formula if not any(c in assumed for c in group)]
        clauses += eliminate_quantifiers([_without_circles(ambient, formula)], assumed, parameters)
    if len(subsets) > 1 and clauses:
        alternatives = [[[condition] for condition in clause] for clause in clauses]
        clauses = eliminate_quantifiers(alternatives, assumed, parameters)
    return [
        [RELATIONS[sign](ambient.symbolic(g), 0) for g, sign in _shortened(clause)]
        for clause in _joined(clauses)
    ]
