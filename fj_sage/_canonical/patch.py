"""A first-order Lagrangian, pulled back to part of its constraint surface.

Under ξ = ξ(z, t), L = a·ξ̇ − V becomes (a·∂ξ/∂z) ż − (V − a·∂ξ/∂t). Once the constraints are solved,
the form has rank twice the degrees of freedom. Its kernel is the gauge freedom, along which nothing
physical changes, so any slice across the kernel is a copy of the physical phase space.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from sage.symbolic.ring import SR

from .._algebra.elimination import Elimination
from .._algebra.fractions import VARIABLE, Fraction
from .._algebra.sparse import combination
from .._functions.arrangement import kinds
from .._functions.atoms import ImaginaryUnit
from .._functions.ring import ExactRing
from .._iteration.chain import Chain
from .._mechanics.model import names_in
from .._reading.symbols import symbol
from .._types import Expression
from .exact import DEAD_ENDS, Exact, NoClosedForm, Values, is_among, without
from .signs import Choices, angles_in
from .solving import Solution, Test, solve

_LEVELS = (0, 1, 2, -1)  # at which a gauge variable is fixed: the first that is a regular one


def _by_kind(ring: ExactRing, energy: Fraction) -> Expression:
    """Over one denominator a circuit's energy is many times as long, and as slow to read again."""
    return SR.zero().add(*map(ring.symbolic, kinds(ring, energy)))


@dataclass(frozen=True)
class Patch:
    """The ``equations`` are the constraints yet to be solved, and ``nonzero`` must not vanish.

    ``images`` gives the symbols that were replaced, and ``meanings`` the new ones in the old.
    ``roots`` were solved for with a choice among several values.
    """

    variables: list[Expression]
    one_form: list[Expression]
    potential: Expression
    equations: list[Expression]
    nonzero: list[Expression]
    images: Values = field(default_factory=dict)
    meanings: Values = field(default_factory=dict)
    roots: list[Expression] = field(default_factory=list)

    @classmethod
    def of(cls, chain: Chain) -> Patch:
        model, ring = chain.model, chain.ring
        own = {*model.variables}
        poles = [ring(f.polynomial) for f in (*ring.poles, *model.divisors, *model.avoided)]
        return cls(
            [symbol(name) for name in model.names],
            [ring.symbolic(model.one_form.get(i, ring.zero)) for i in range(len(own))],
            _by_kind(ring, model.potential),
            [ring.symbolic(c.function, factored=True) for c in chain.constraints],
            [
                ring.symbolic(pole)
                for pole in poles
                if (held := {i for i in ring.symbols_of(pole) if ring.levels[i] == VARIABLE})
                and held <= own
            ],
        )

    @cached_property
    def moving(self) -> list[Expression]:
        """The variables whose velocities occur: the natural positions."""
        return [z for z, a in zip(self.variables, self.one_form) if not a.is_trivial_zero()]

    def pulled_back(
        self, choices: Choices, values: Values, variables: Sequence[Expression]
    ) -> Patch:
        """The same in new variables, with values for those that go."""
        count, pairs = len(self.moving), zip(self.variables, self.one_form)
        form = [choices.compose(a, values) for _, a in pairs if not a.is_trivial_zero()]
        images = [values.get(z, z) for z in self.moving]
        energy = choices.compose(self.potential, values)
        exact = Exact(choices.constants, [*form, *images, energy], variables)
        ring, (*elements, potential) = exact.ring, exact.elements
        weights, functions = elements[:count], elements[count:]
        pulled = combination(dict(enumerate(weights)), [*map(exact.gradient, functions)], ring)
        potential -= ring.sum(a * exact.rate(x) for a, x in zip(weights, functions))
        entries = (pulled.get(i, ring.zero) for i in range(len(variables)))
        return replace(
            self,
            variables=list(variables),
            one_form=[SR.zero() if exact.vanishes(a) else exact.show(a) for a in entries],
            potential=_by_kind(ring, exact.lowest(exact.space.tidy(potential))),
            equations=[choices.compose(e, values) for e in self.equations],
            nonzero=[choices.compose(e, values) for e in self.nonzero],
            images={**values, **{z: choices.compose(x, values) for z, x in self.images.items()}},
        )

    def on(self, choices: Choices, solution: Solution, new: Sequence[Expression] = ()) -> Patch:
        """The same on a solution of all its equations, which may have brought ``new`` symbols."""
        kept = [*new, *without(self.variables, solution.values)]
        free = [*kept, *without(solution.free, kept)]
        patch = replace(self, equations=[]).pulled_back(choices, solution.values, free)
        meanings = {**self.meanings, **solution.radicals}
        return replace(patch, meanings=meanings, roots=[*self.roots, *solution.roots])

    @cached_property
    def by_dispensability(self) -> list[Expression]:
        """The variables: multipliers first, then momenta, positions, and last those in cosines."""
        angles = names_in(*angles_in(self.potential))
        held, moving = names_in(*self.one_form), names_in(*self.moving)

        def rank(place: int) -> tuple[int, ...]:
            name = repr(self.variables[place])
            return name in moving, name in held, name in angles, -place

        return [self.variables[place] for place in sorted(range(len(self.variables)), key=rank)]

    def solved(
        self, choices: Choices, is_zero: Test | None, kept: Sequence[Expression] = ()
    ) -> Patch:
        """The same with no constraint left, and with the ``kept`` variables among its own."""
        unknowns = without(self.by_dispensability, kept)
        return self.on(choices, solve(choices, self.equations, unknowns, is_zero))

    def form(self, choices: Choices) -> tuple[Exact, Elimination]:
        """The presymplectic form, eliminated, with its ring."""
        exact = Exact(choices.constants, self.one_form, self.variables)
        return exact, Elimination(exact.curl(exact.elements), exact.space.base)


def _is_regular(choices: Choices, patch: Patch, rank: int, is_strict: bool) -> bool:
    values = [*patch.images.values(), *patch.one_form, patch.potential]
    exact = Exact(choices.constants, [*patch.nonzero, *values])
    if any(map(exact.vanishes, exact.elements[: len(patch.nonzero)])):
        return False
    if is_strict and (
        exact.ring.each(ImaginaryUnit) or not all(map(choices.constants.is_real, values))
    ):
        return False
    return patch.form(choices)[1].rank == rank


def sliced(
    choices: Choices,
    patch: Patch,
    freedom: int,
    kept: Sequence[Expression] = (),
    functions: Sequence[Expression] = (),
) -> tuple[Patch, Values]:
    """A solved patch with its gauge variables fixed at numbers, and those numbers.

    The ``kept`` variables are not fixed, and the ``functions`` have no pole on the slice.
    """
    fixed: Values = {}
    variables = patch.variables
    while len(patch.variables) > 2 * freedom:
        size = len(patch.variables)
        moved = {i for vector in patch.form(choices)[1].kernel(size) for i in vector}
        momenta = names_in(*patch.one_form) - names_in(*patch.moving)
        # A position that has a momentum of its own is worth keeping, and so is that. With no
        # energy the orbits are the motions, whose clock is the first variable by custom.
        order = sorted(
            moved,
            key=lambda i: (
                repr(patch.variables[i]) in momenta,
                is_among(patch.one_form[i], patch.variables),
                i if patch.potential.is_trivial_zero() else -i,
            ),
        )
        candidates = without((patch.variables[i] for i in order), kept)
        for is_strict, level, z in (
            (is_strict, level, z)
            for is_strict in (True, False)
            for level in _LEVELS
            for z in candidates
        ):
            values = {z: SR(level)}
            try:
                smaller = patch.pulled_back(choices, values, without(patch.variables, [z]))
                restricted = [choices.compose(f, values) for f in functions]
                Exact(choices.constants, restricted)
                if _is_regular(choices, smaller, 2 * freedom, is_strict):
                    patch, fixed, functions = smaller, {**fixed, **values}, restricted
                    break
            except DEAD_ENDS:
                continue
        else:
            raise NoClosedForm("no gauge was found in which some variables are numbers")
    return patch, {z: fixed[z] for z in variables if z in fixed}
