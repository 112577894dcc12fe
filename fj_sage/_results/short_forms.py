"""Short forms of functions: everywhere, by the relations of roots, or on a constraint surface.

A short form has no pole that the function lacks, but for parameters that the reduction takes to be
nonzero. The tower of a surface cannot give that, since it divides by what it solves for: on a
sphere it turns 1/z² into 1/(R² − x² − y²). So the constraints are used as they stand.
"""

from __future__ import annotations

import signal
from collections.abc import Iterator
from functools import partial
from weakref import WeakKeyDictionary

from .._algebra.bindings import substitute
from .._algebra.fractions import CONSTANT, VARIABLE, Factor, Fraction
from .._algebra.nested import Entry, Nested
from .._algebra.polynomials import coefficients, occurring, plain_ring, support, transplant
from .._algebra.shortening import LONGEST, Shortener, cost
from .._functions.atoms import Atom, Radical
from .._geometry.ideals import groebner
from .._geometry.space import Space
from .._iteration.chain import Chain
from .._mechanics.first_order import FirstOrderSystem
from .._runtime.budget import checkpoint
from .._runtime.children import in_child
from .._types import Polynomial
from ..errors import LimitError

_FEW = 24  # constraints, up to which each is shortened by those before it
_PIVOT = 10_000  # the estimated size of a pivot, up to which it is quickly worked out
_SMALL_IDEAL = 150  # terms in all, up to which a Gröbner basis is tried,
_BASIS_SECONDS = 1.5  # and the CPU time that it gets: a short form is not worth a wait


def auxiliaries(system: FirstOrderSystem) -> list[int]:
    """The variables that a·ξ̇ lacks: multipliers, lapses, and velocities that were kept."""
    held = set[int]().union(*map(system.ring.symbols_of, system.one_form.values()))
    places = enumerate(system.variables)
    return [index for place, index in places if place not in system.one_form and index not in held]


def across_roots(space: Space, fraction: Fraction) -> Fraction:
    """A short form that is valid everywhere. Factors cancel that only a root's square reveals."""
    ring, fraction = space.ring, space.tidy(fraction)
    if not ring.relations or not fraction.denominator or fraction.is_apart:
        return fraction
    roots = {i for i in fraction.support() if isinstance(ring.generators[i], Radical)}
    if not roots or all(f.polynomial.is_monomial() for f in fraction.denominator):
        return fraction
    zeros = [relation.polynomial for relation in ring.relations if relation.index in roots]
    return Shortener(ring, zeros, lambda factor: factor.level == CONSTANT)(fraction)


def _vanishing_factor(chain: Chain, zero: Polynomial) -> Polynomial:
    """Of a polynomial that vanishes: the factor that does, if the point shows the others not to."""
    point = chain.surface.point
    factors = [factor.polynomial for factor in chain.ring.factor(zero)[1]]
    suspects = [factor for factor in factors if point is None or not point.polynomial(factor)]
    return suspects[0] if len(suspects) == 1 else zero


def _assumed(chain: Chain, *, thorough: bool) -> set[Polynomial]:
    """Parameters that the reduction takes to be nonzero. To find all, minors are multiplied out."""
    functions = [chain.model.potential, *(c.function for c in chain.node.constraints)]
    poles = [*chain.ring.poles, *(factor for f in functions for factor in f.denominator)]
    found = {factor.polynomial for factor in poles if factor.level < VARIABLE}
    if thorough and all(pivot.size <= _PIVOT for pivot in chain.bordering.elimination.pivots):
        found.update(value.numerator for value in chain.nonzero if value.level() < VARIABLE)
    return found


class _Forms:
    """What shortens on one chain. It is kept for as long as the chain, and does not hold that."""

    def __init__(self, chain: Chain, thorough: bool) -> None:
        self._units = chain.ring.never_zero() | _assumed(chain, thorough=thorough)
        self.auxiliaries = frozenset(auxiliaries(chain.model))
        own = [relation.polynomial for relation in chain.ring.relations]
        own += [relation.numerator for relation in chain.space.relations]
        inside = (a.index for a in chain.ring.each(Atom) if a.symbols & self.auxiliaries)
        shunned = self.auxiliaries.union(inside)
        self.shortener = shortener = Shortener(chain.ring, own, self.is_harmless, shunned)
        is_small = len(chain.constraints) <= _FEW
        for constraint in chain.node.constraints:
            if constraint.function.size() <= LONGEST:
                zero = _vanishing_factor(chain, constraint.function.numerator)
                short = shortener.polynomial(zero) if is_small else zero
                shortener.add(zero)
                if short and short != zero:
                    shortener.add(_vanishing_factor(chain, short))
        for equation in chain.surface.equations if is_small else ():
            if shortener.polynomial(equation):
                shortener.add(equation)

    def is_harmless(self, factor: Factor) -> bool:
        return factor.level == CONSTANT or factor.polynomial in self._units


_FORMS: WeakKeyDictionary[Chain, dict[bool, _Forms]] = WeakKeyDictionary()


def _forms(chain: Chain, thorough: bool = True) -> _Forms:
    known = _FORMS.setdefault(chain, {})
    if thorough not in known:
        known[thorough] = _Forms(chain, thorough)
    return known[thorough]


def shortest(chain: Chain, function: Fraction, *, thorough: bool = False) -> Fraction:
    """A short form on the surface, found quickly. It holds no multiplier that the function lacks.

    If ``thorough``, it may divide by any parameter that the reduction takes to be nonzero.
    """
    if chain.surface.vanishes(function):
        return chain.ring.zero
    function = chain.space.tidy(function)
    if function.level() < VARIABLE or not chain.node.constraints:
        return function
    return _forms(chain, thorough).shortener(function)


def shown_brackets(chain: Chain) -> Iterator[tuple[int, int, Entry]]:
    """Those of the variables that do not vanish on the surface: shortened there, or else nested."""
    bordering = chain.bordering
    for i, row in enumerate(bordering.short_inverse(len(chain.model.names))):
        for j in sorted(j for j in row if i < j):
            checkpoint()
            entry = row[j]
            if isinstance(entry, Nested) and not bordering.is_plainly_nonzero(i, j):
                entry = bordering.inverse_entry(i, j)
            if value := entry if isinstance(entry, Nested) else shortest(chain, entry):
                yield i, j, value


def _without_auxiliaries(chain: Chain, function: Fraction) -> Fraction:
    forms, ring = _forms(chain), chain.ring
    left = {index for index in forms.auxiliaries if not ring.is_inside_atom(index)}
    gone: set[int] = set()
    while function.size() <= LONGEST:
        held = sorted(left & function.support())
        found = (r for i in held for r in forms.shortener.solving(i) if gone.isdisjoint(r.support))
        relation = min(
            (r for r in found if len(r.support & left) == 1 or r.support & left <= {*held}),
            key=lambda r: (len(r.support & left), r.polynomial.number_of_terms()),
            default=None,
        )
        if relation is None:
            break
        value = relation.reduce(ring.gens[relation.index])
        result = substitute(function.numerator, relation.index, value)
        for factor, exponent in function.denominator.items():
            result *= substitute(factor.polynomial, relation.index, value) ** -exponent
        function = result
        gone.add(relation.index)
    return function


def _from_basis(chain: Chain, function: Fraction) -> list[Fraction]:
    """The forms −b/a, for each aT + b in a Gröbner basis of the constraints and T = function.

    Its order makes a as low as can be, so it finds a form with no pole if there is one.
    """
    forms, ring = _forms(chain), chain.ring
    below = ring.product(function.denominator).numerator
    zeros = forms.shortener.zeros
    given = [function.numerator, below, *zeros]
    if sum(p.number_of_terms() for p in given) > _SMALL_IDEAL:
        return []
    blocks: list[list[int]] = [[], [], []]
    for index in sorted(occurring(given), reverse=True):
        is_steady = ring.levels[index] < VARIABLE
        blocks[0 if index in forms.auxiliaries else 1 + is_steady].append(index)
    blocks = [[-1], blocks[0], [-2], *blocks[1:]]  # with 1/denominator and T
    indices = dict(enumerate(index for block in blocks for index in block))
    small = plain_ring(len(indices), ",".join(f"degrevlex({len(b)})" for b in blocks if b))
    places = {index: place for place, index in indices.items()}
    inverse, value = small.gen(0), small.gen(places[-2])
    above, below, *zeros = (transplant(p, small, places) for p in given)

    def work() -> list[list[Polynomial]]:
        signal.signal(signal.SIGVTALRM, signal.SIG_DFL)
        signal.setitimer(signal.ITIMER_VIRTUAL, _BASIS_SECONDS)
        basis = groebner(small.ideal([*zeros, value * below - above, inverse * below - 1]))
        linear = (g for g in basis if 0 not in support(g) and g.degree(value) == 1)
        return [
            [transplant(c, ring.polynomials, indices) for c in coefficients(g, value)]
            for g in linear
            if g.number_of_terms() <= LONGEST
        ]

    try:
        pairs = in_child(work)
    except LimitError:
        checkpoint()  # the user's own limit still counts
        return []
    found = (-ring(b) / ring(a) for b, a in pairs if not chain.surface.vanishes(ring(a)))
    return [
        form
        for form in found
        if all(f in function.denominator or forms.is_harmless(f) for f in form.denominator)
    ]


def simplified(chain: Chain, function: Fraction) -> Fraction:
    """The shortest form found by all means, without the multipliers that can be replaced."""
    multipliers, shorten = _forms(chain).auxiliaries, partial(shortest, chain, thorough=True)
    best = shorten(_without_auxiliaries(chain, shorten(function)))

    def rank(form: Fraction) -> tuple[int, ...]:
        return len(multipliers & chain.ring.symbols_of(form)), *cost(form)

    is_plain = best.size() == 1 and not rank(best)[0]
    if is_plain or best.is_vast() or not chain.surface.tower or best.level() < VARIABLE:
        return best
    others = sorted(_from_basis(chain, best.together()), key=rank)[:3]
    return min([best, *map(shorten, others)], key=rank)
