"""Two quick signs that the equations of equilibrium have no solution in closed form.

The exact solver finds that out too, but only after a decomposition that can take minutes. Neither
sign is a proof, and none is needed: a wrong guess gives floats in place of exact values.
"""

from __future__ import annotations

from collections.abc import Collection

from .._algebra.polynomials import coefficient_rows, occurring
from .._functions.atoms import Atom, Transcendental
from .._geometry.ideals import remainder
from .._motion.specialized import SpecializedSystem
from .._types import Polynomial

_WAYS = 3  # such as x, cos x and exp x; with two, a second equation often separates them
_MANY = 4  # atoms; with fewer, the decomposition is quick


def _is_entangled(system: SpecializedSystem, factor: Polynomial) -> bool:
    """Whether an irreducible equation holds a variable in too many ways to invert any."""
    generators = [system.ring.generators[i] for i in occurring([factor])]
    bound = {i for constraint in system.border for i in system.ring.symbols_of(constraint)}
    for variable in set(system.variables) - bound:
        held = [g for g in generators if variable in g.symbols]
        ways = {g.group[0] if isinstance(g, Atom) else g.index for g in held}
        if len(ways) >= _WAYS and any(isinstance(g, Transcendental) for g in held):
            return True
    return False


def _is_inseparable(system: SpecializedSystem, equations: list[Polynomial]) -> bool:
    """Whether too few combinations of irreducible equations part the atoms from their variables.

    That is so for a chain of pendulums on springs, Kx = sin x.
    """
    ring, present = system.ring, occurring(equations)
    atoms = [a for a in ring.each(Transcendental) if a.index in present and a.symbols & present]
    count, bare = len({a.group for a in atoms}), {i for a in atoms for i in a.symbols}

    def rank(indices: Collection[int]) -> int:
        """That of the terms that hold any of some generators."""
        gens = [ring.gens[i] for i in indices]
        return coefficient_rows([[p - remainder(p, gens)] for p in equations]).rank()

    if count < _MANY:
        return False
    inside = {atom.index for atom in atoms}
    return 2 * rank(bare | inside) - rank(bare) - rank(inside) < count


def is_plainly_transcendental(system: SpecializedSystem) -> bool:
    ring, equations = system.ring, [e.numerator for e in system.equilibrium_equations]
    zero = [p for p in equations if p.degree() == 1 and p.number_of_terms() == 1]
    left = filter(None, (remainder(p, zero) for p in equations))
    factored = [ring.factor(system.vanishing_part(ring(p)).numerator)[1] for p in left]
    factors = [factor.polynomial for powers in factored for factor in powers]
    if any(_is_entangled(system, factor) for factor in factors):
        return True
    return all(len(powers) <= 1 for powers in factored) and _is_inseparable(system, factors)
