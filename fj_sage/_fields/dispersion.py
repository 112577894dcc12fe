"""The dispersion relation of a linear theory: the characteristic polynomial of its reduced motion.

For waves, the equations on the surface are (∂ₜf⁰ − H)ξ + B†λ = 0 and Bξ = 0. The gauge modes are
null for H as for f⁰, so the determinant of this pencil on independent rows and columns of f is the
one on the physical phase space, but for a factor that is free of the frequency. It is the greatest
common divisor of the largest nonzero minors of the wave operator.
"""

from __future__ import annotations

from collections import Counter

from sage.symbolic.ring import SR

from .._algebra.elimination import Elimination
from .._algebra.fractions import Factor, Fraction
from .._algebra.polynomials import coefficients, terms
from .._functions.jets import TIME
from .._mechanics.model import names_in
from .._operators.symbols import Symbols
from .._reading.symbols import fresh_name, symbol
from .._runtime.budget import checkpoint
from .._types import Expression
from .linear import LinearChain


def _determinant(chain: LinearChain) -> dict[Factor, int]:
    """The factors that hold the time derivative."""
    iteration, symbols = chain.iteration, chain.density.symbols
    ring, size = symbols.ring, len(iteration.presymplectic)
    plain = chain.extended(iteration.presymplectic)
    order = [*range(size, len(plain)), *range(size)]  # every constraint must stay
    kept = {
        order[i] for i in Elimination([plain[i] for i in order], symbols.surface, ordered=True).rows
    }
    upper = []
    for i, row in enumerate(iteration.presymplectic):
        force = iteration.force(i).row
        entries = (
            (j, ring.gen(TIME) * row.get(j, ring.zero) - force.get(j, ring.zero))
            for j in sorted({*row, *force})
        )
        upper.append(dict(entries))
    pencil = chain.extended(upper)
    rows = [{j: entry for j, entry in pencil[i].items() if j in kept} for i in sorted(kept)]
    exponents: Counter[Factor] = Counter()
    for pivot in Elimination(rows, symbols.surface).pivots:
        checkpoint("the determinant")
        exponents.update(pivot.value(ring).powers()[1])
    found = {factor: e for factor, e in exponents.items() if e and TIME in factor.support}
    if symbols.surface.tower:  # under relations, different polynomials can be equal
        determinant = symbols.surface.normal_form(ring.product(found))
        found = {f: e for f, e in determinant.powers()[1].items() if TIME in f.support}
    return found


def _for_waves(symbols: Symbols, function: Fraction) -> Fraction | None:
    """With ∂ₜ → −iω and ∂ → ik, but for a power of i; None if it is neither even nor odd."""
    axes, listed = range(len(symbols.names)), terms(function.numerator)
    degrees = [sum(e for i, e in monomial if i in axes) for monomial, _ in listed]
    if len({degree % 2 for degree in degrees}) > 1:
        return None
    signs = ((-1) ** (d // 2 + dict(m).get(TIME, 0)) for d, (m, _) in zip(degrees, listed))
    signed = {e: sign * c for sign, (e, c) in zip(signs, function.numerator.dict().items())}
    return symbols.ring(symbols.ring.polynomials(signed))


def dispersion_relation(chain: LinearChain) -> Expression:
    """A product of irreducible polynomials in ``omega``, ``k_x``, ..., each led by a plus."""
    symbols = chain.density.symbols
    ring = symbols.ring
    exponents: Counter[Factor] = Counter()
    mixed = ring.one  # the factors that the adjoint exchanges, whose product is even
    for factor, exponent in _determinant(chain).items():
        real = _for_waves(symbols, ring(factor.polynomial))
        if real is None:
            mixed *= ring(factor.polynomial) ** exponent
        else:
            exponents.update({f: e * exponent for f, e in real.powers()[1].items()})
    real = _for_waves(symbols, mixed)
    assert real is not None  # the pencil is self-adjoint
    exponents.update(real.powers()[1])
    taken = names_in(chain.density.reading.lagrangian)
    wanted = ["omega", *(f"k_{x}" for x in chain.jets.spacetime[1:])]
    names = {symbol(d): symbol(fresh_name(w, taken)) for d, w in zip(symbols.names, wanted)}
    factors = []
    for factor, exponent in exponents.items():
        generator, polynomial = ring.gens[TIME], factor.polynomial
        leading = coefficients(polynomial, generator)[-1]
        shown = ring.symbolic(ring(polynomial * leading.lc().sign())).subs(names)
        factors.append(shown.expand() ** exponent)
    return SR.one().mul(*factors)
