"""Choosing constraints for a component: as the candidates came, but with independent gradients.

Their gradients must span the conormal space, so they number the codimension. A square s² gives s,
a product gives the factor that vanishes, and the factors made of parameters are kept.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from .._algebra.elimination import independent_rows
from .._algebra.fractions import VARIABLE, Fraction
from .._algebra.polynomials import support
from .._algebra.surface import Surface
from .._functions.atoms import InverseAngle, Transcendental
from .._functions.ring import ExactRing
from .._geometry.ideals import occurring
from .._geometry.outlines import polynomials_of
from .._geometry.space import Component
from .._mechanics.first_order import Constraint, FirstOrderSystem


def _forms(
    system: FirstOrderSystem, candidate: Fraction, surface: Surface, whole: bool
) -> Iterator[Fraction]:
    """The factors that vanish on the surface, each with the factors made of parameters.

    With ``whole``, a candidate that has one simple factor to offer stays as it is.
    """
    ring, powers = system.ring, candidate.powers()[1]
    live = [f for f, e in powers.items() if e > 0 and system.space.unknowns.can_vanish(f)]
    if whole and len(live) == 1 and powers[live[0]] == 1:
        yield candidate
        return
    lower = {f: e for f, e in powers.items() if f.level < VARIABLE}
    for factor in live:
        if len(live) == 1 or surface.vanishes(ring(factor.polynomial)):
            yield ring.product({**lower, factor: 1})


def _own_equations(
    system: FirstOrderSystem, surface: Surface, *, from_tower: bool
) -> list[Fraction]:
    polynomials = polynomials_of(surface) if from_tower else list(surface.outline)
    ring, atoms = system.ring, system.space.converter.atoms
    polynomials = [p for p in polynomials if all(map(atoms.has_derivatives, support(p)))]
    polynomials.sort(key=lambda p: (support(p)[-1] >= ring.symbol_count, p.number_of_terms()))
    fractions = (system.space.tidy(system.ring(polynomial)) for polynomial in polynomials)
    return [fraction for fraction in fractions if fraction and fraction.level() == VARIABLE]


def select(
    system: FirstOrderSystem,
    component: Component,
    old: list[Constraint],
    candidates: Sequence[Fraction],
) -> list[Constraint] | None:
    """Old constraints first, then new ones. None if the gradients cannot span the conormal space.

    That happens only where transcendental equations meet in excess, as x = 1 and sin x = 0 do.
    """
    space, surface = system.space, component.surface
    wanted = surface.codimension - space.base.codimension - (component.dependent - space.dependent)
    new = [form for c in candidates for form in _forms(system, c, surface, whole=not old)]
    pool = old + [Constraint(system, function) for function in new]
    for source in ("candidates", "equations", "tower", "exactly"):
        if source != "candidates":
            spare = _own_equations(system, surface, from_tower=source != "equations")
            pool += [Constraint(system, function) for function in spare]
        rows = independent_rows(
            [c.gradient for c in pool], surface, wanted, exactly=source == "exactly"
        )
        pool = [pool[i] for i in rows]
        if len(pool) == wanted:
            return pool
    return None


def distinguished(
    system: FirstOrderSystem,
    surface: Surface,
    constraints: list[Constraint],
    others: Sequence[Surface],
) -> list[Constraint]:
    """The constraints, with some exchanged where they all vanish on another branch too."""
    for other in others:
        if all(other.vanishes(constraint.function) for constraint in constraints):
            for function in _own_equations(system, surface, from_tower=False):
                new = Constraint(system, function)
                gradients = [c.gradient for c in (new, *constraints)]
                rows = independent_rows(gradients, surface, len(constraints))
                if not other.vanishes(function) and len(rows) == len(constraints) and 0 in rows:
                    place = min(set(range(len(gradients))) - set(rows)) - 1
                    constraints = [*constraints[:place], new, *constraints[place + 1 :]]
                    break
    return constraints


def moving(
    ring: ExactRing, surface: Surface, atoms: Iterable[Transcendental]
) -> list[Transcendental]:
    """The atoms whose arguments the surface does not plainly make algebraic in the parameters."""
    fixed: set[int] = set()

    def is_fixed(indices: set[int]) -> bool:
        return all(i in fixed or ring.levels[i] < VARIABLE for i in indices)

    for binding in surface.tower:
        if is_fixed(set(binding.support) - set(binding.bound)):
            fixed.update(binding.bound)
    return [a for a in atoms if not is_fixed(surface.normal_form(a.argument).support())]


def is_plainly_empty(system: FirstOrderSystem, surface: Surface) -> bool:
    """For equations that meet in excess: whether all their elementary atoms are constants.

    Then a transcendental number would have to be algebraic. Otherwise there may be solutions.
    """
    ring = system.ring
    present = occurring(p for p in surface.equations if not system.space.base.vanishes(ring(p)))
    atoms = (atom for atom in ring.each(Transcendental) if atom.index in present)
    return present.isdisjoint(ring.atoms(InverseAngle)) and not moving(ring, surface, atoms)
