"""Components that the algebra cannot see: kθ + y sin θ is irreducible, yet vanishes where θ = 0.

They lie where atoms coincide with constants or with each other, and need a variable that occurs
in two ways. The plain coincidences are tried: a zero argument, and two equal or opposite ones.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

from .._algebra.fractions import VARIABLE, Fraction
from .._algebra.polynomials import support
from .._algebra.surface import Surface
from .._functions.atoms import Arbitrary, Atom, Transcendental
from .._functions.ring import ExactRing
from .._geometry.coincidences import plain_coincidences
from .._geometry.decomposition import Decomposer
from .._geometry.space import Component, Space


def _loci(ring: ExactRing, present: set[int]) -> Iterator[Fraction]:
    """Functions on whose zeros some of the generators that are present become related."""
    own = {i for i in present if ring.levels[i] == VARIABLE}
    atoms = [a for a in ring.each(Atom) if a.index == a.group[0] and not own.isdisjoint(a.group)]
    # The ways in which each symbol occurs: algebraically, or through a transcendental atom.
    ways: dict[int, set[int]] = defaultdict(set)
    for generator in (*(ring.generators[i] for i in own if i < ring.symbol_count), *atoms):
        for symbol in () if isinstance(generator, Arbitrary) else generator.symbols:
            ways[symbol].add(generator.index if isinstance(generator, Transcendental) else symbol)
    mixed = [
        atom
        for atom in atoms
        if isinstance(atom, Arbitrary)
        or (isinstance(atom, Transcendental) and any(len(ways[s]) > 1 for s in atom.symbols))
    ]
    return (coincidence.conditions[0] for coincidence in plain_coincidences(mixed))


def _suspects(space: Space, surface: Surface, candidates: Sequence[Fraction]) -> list[Fraction]:
    ring = space.ring
    found: list[Fraction] = []
    equations = (p for p in surface.equations if not space.base.vanishes(ring(p)))
    supports = [set(support(polynomial)) for polynomial in equations]
    for candidate in candidates:
        equation = space.unknowns.equation(candidate.numerator)
        if equation is None:
            continue
        present = equation.unknowns.union(*(s for s in supports if s & equation.unknowns))
        inside = {s for i in present if i >= ring.symbol_count for s in ring.generators[i].symbols}
        # A candidate that gives one of these cannot vanish on a locus that leaves it free.
        free = {i for i in equation.solvable if i < ring.symbol_count} - inside - surface.support
        found += [] if free else _loci(ring, present)
    return [locus for locus in dict.fromkeys(found) if not surface.vanishes(locus)]


def _true_codimension(component: Component) -> int:
    return component.surface.codimension - component.dependent


def coincident_components(
    space: Space,
    decomposer: Decomposer,
    surface: Surface,
    candidates: Sequence[Fraction],
    seen: Sequence[Component],
) -> list[Component]:
    """The components of the candidates' zeros on a surface that are not among those ``seen``."""
    found: list[Component] = []
    for locus in _suspects(space, surface, candidates) if space.ring.atoms() else ():
        for part in space.components(decomposer, [locus.numerator], surface):
            left = [c.numerator for c in candidates if not part.surface.vanishes(c)]
            if len(left) == len(candidates):
                continue
            for new in space.components(decomposer, left, part.surface) if left else [part]:
                if not any(
                    new.surface.lies_in(old.surface)
                    and (
                        _true_codimension(new) > _true_codimension(old)
                        or new.surface.codimension == old.surface.codimension
                    )
                    for old in (*seen, *found)
                ):
                    found.append(new)
    return found
