"""Whether the multipliers of a Lagrangian enforce a non-integrable constraint on the velocities.

With L = L₀ + λC, the constraint C(q, q̇, t) = 0 exerts the force λ̇ ∂C/∂q̇ + λE, where
E = d/dt ∂C/∂q̇ − ∂C/∂q. D'Alembert's principle, which governs rolling, allows only the first kind of
term. The motions agree just if E is a combination of the ∂C/∂q̇ along every motion that the
constraints allow. For C = ω(q̇, 1), with a one-form ω in q and t, that is Frobenius' condition
dω = 0 on the kernel of the forms. For any other C it demands too that each component of the zeros
be affine in the velocities. Where it fails, the motion is called vakonomic.

A coordinate with no velocity in L, or one that names a velocity as in q̇ = x, is eliminated first.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from .._algebra.elimination import Elimination, postponed, worked_out
from .._algebra.fractions import VARIABLE, Fraction
from .._algebra.polynomials import degrees, support
from .._algebra.sparse import Vector, blocks, combination, inner, primitive, restricted
from .._algebra.surface import Surface
from .._functions.jets import Jet, jet_name
from .._geometry.decomposition import Decomposer
from .._geometry.outlines import polynomials_of
from .._runtime.budget import checkpoint
from .._types import Polynomial
from .model import Model


def _only(vector: Mapping[int, Fraction], indices: Iterable[int]) -> Vector:
    return {i: vector[i] for i in indices if i in vector}


class _Constraints:
    """``moved`` maps the generator of each velocity to that of its coordinate."""

    def __init__(self, model: Model) -> None:
        self._model, self._ring, self._space = model, model.ring, model.space
        ring, self._lagrangian = model.ring, model.space.elements[0]
        self._coordinates = {ring.indices[q] for q in model.coordinates}
        velocities = ((ring.indices.get(jet_name(q, 1)), q) for q in model.coordinates)
        self._moved = {v: ring.indices[q] for v, q in velocities if v is not None}
        self._auxiliary = self._coordinates - {*self._moved.values()}

    def _velocities(self, function: Fraction) -> set[int]:
        return self._ring.symbols_of(function) & self._moved.keys()

    def _is_first_order(self, function: Fraction) -> bool:
        held = (self._ring.generators[i].label for i in self._ring.symbols_of(function))
        return all(Jet.named(name).order <= 1 for name in held)

    def of_multipliers(self) -> list[Fraction]:
        """What multiplies the coordinates that have no velocity, and in which L is affine."""
        ring, lagrangian = self._ring, self._lagrangian
        below = {i for factor in lagrangian.denominator for i in factor.support}
        powers = [pair for part in lagrangian.parts for pair in degrees(part.numerator).items()]
        linear = {i for i, _ in powers} - {i for i, degree in powers if degree > 1} - below
        linear = {i for i in linear & self._auxiliary if not ring.is_inside_atom(i)}
        slopes = ring.gradient(lagrangian, linear)

        def is_second(index: int) -> bool:
            """In λ(ż − yẋ), the multiplier is λ, and y is not."""
            monomials = (support(m) for p in slopes[index].parts for m in p.numerator.monomials())
            return not any(map(linear.isdisjoint, monomials))

        if not any(map(self._velocities, slopes.values())):
            return []
        found: Vector = {}
        for index in sorted(slopes, key=is_second):
            if found.keys().isdisjoint(slopes[index].support()):
                found[index] = slopes[index]
        rest = lagrangian - ring.sum(ring.gen(i) * slope for i, slope in found.items())
        kinetic = self._velocities(rest)
        if not kinetic and self._is_first_order(rest):
            return []
        # In a first-order L, what multiplies a velocity that is nowhere else is a momentum.
        return [
            function
            for function in found.values()
            if self._is_first_order(function)
            and not (self._model.is_affine and self._velocities(function) - kinetic)
        ]

    def _names(self, function: Fraction) -> set[int]:
        """The coordinates x for which a constraint reads q̇ = x + ..., up to constant factors."""
        velocities, ring = self._velocities(function), self._ring
        if len(velocities) != 1:
            return set()
        slopes = ring.gradient(function, self._coordinates | velocities)
        time = self._model.time
        steady = {
            i for i, s in slopes.items() if s.level() < VARIABLE and time not in ring.symbols_of(s)
        }
        return steady - velocities if velocities <= steady else set()

    def are_integrable(self) -> bool:
        ring, left = self._ring, self.of_multipliers()

        def coordinates(function: Fraction) -> set[int]:
            return {self._moved.get(i, i) for i in ring.symbols_of(function)} & self._coordinates

        while True:  # a name whose velocity is constrained is freed once that is named in turn
            moving = {self._moved[v] for function in left for v in self._velocities(function)}
            names = {f: self._names(f) - moving for f in left}
            kept = [
                f
                for f in left
                if not names[f]
                or all(any(x in coordinates(g) for g in left if g is not f) for x in names[f])
            ]
            if len(kept) == len(left):
                break
            left = kept
        self._auxiliary = self._auxiliary.union(*names.values())
        self._moved = {v: q for v, q in self._moved.items() if q not in self._auxiliary}
        groups = ([left[i] for i in group] for group in blocks(map(coordinates, left)))
        return all(self._obeys_frobenius(g) for g in groups if any(map(self._velocities, g)))

    def _drift(self, function: Fraction) -> Fraction:
        """The rate of a function, without the terms in accelerations and auxiliary velocities."""
        rates = {q: self._ring.gen(v) for v, q in self._moved.items()}
        return self._ring.along(function, rates, self._model.time)

    def _obeys_frobenius(self, functions: list[Fraction]) -> bool:
        ring, space = self._ring, self._space
        decomposer, free = (
            Decomposer(space.unknowns, thorough=False),
            {*self._moved, *self._auxiliary},
        )
        pending = space.components(decomposer, [f.numerator for f in functions], space.base)
        while pending:
            checkpoint("deciding whether the constraints on the velocities are integrable")
            surface = pending.pop().surface
            equations = self._independent(surface)
            rows = [ring.gradient(equation, free) for equation in equations]
            system = Elimination(rows, surface)
            drifts = dict(enumerate(map(self._drift, equations)))
            weights = (primitive(system.relation(row), ring) for row in system.dependent)
            hidden = restricted(dict(enumerate(inner(w, drifts, ring) for w in weights)), surface)
            if hidden:  # as the derivative of a constraint on the positions is
                pending += space.components(
                    decomposer, [h.numerator for h in hidden.values()], surface
                )
            elif not self._is_force_normal(surface, equations, rows, system, drifts):
                return False
        return True

    def _independent(self, surface: Surface) -> list[Fraction]:
        """Equations of a surface whose gradients span its conormal space."""
        ring, space = self._ring, self._space
        variables, atoms = {*self._coordinates, *self._moved}, space.converter.atoms

        def usable(polynomials: Iterable[Polynomial]) -> list[Fraction]:
            own = (ring(p) for p in polynomials if all(map(atoms.has_derivatives, support(p))))
            return [function for function in own if not space.base.vanishes(function)]

        pool = usable(surface.equations)
        rows = Elimination([ring.gradient(f, variables) for f in pool], surface).rows
        if len(rows) < surface.codimension - space.base.codimension:
            pool += usable(polynomials_of(surface))
            rows = Elimination([ring.gradient(f, variables) for f in pool], surface).rows
        return [pool[i] for i in sorted(rows)]

    def _is_force_normal(
        self,
        surface: Surface,
        equations: list[Fraction],
        rows: list[Vector],
        system: Elimination,
        drifts: Vector,
    ) -> bool:
        """Whether E lies in the span of the ∂C/∂q̇, for each motion that ``system`` allows."""
        ring, moved = self._ring, self._moved
        naming = Elimination([_only(row, self._auxiliary) for row in rows], surface)
        weights = [primitive(naming.relation(row), ring) for row in naming.dependent]
        gradients = [ring.gradient(equation, self._coordinates) for equation in equations]
        normals = [_only(combination(w, rows, ring), moved) for w in weights]
        free, rates = {*moved, *self._auxiliary}, None
        forces: list[Vector] = []
        for w, normal in zip(weights, normals):
            if not restricted(normal, surface):
                continue
            slopes = combination(w, gradients, ring)
            force = {v: -slopes[q] for v, q in moved.items() if q in slopes}
            changes = {v: ring.gradient(entry, free) for v, entry in normal.items()}
            for v, entry in normal.items():
                force[v] = force.get(v, ring.zero) + self._drift(entry)
            if any(changes.values()):
                if rates is None:
                    right = postponed({row: -drift for row, drift in drifts.items()})
                    rates = [
                        worked_out(system.solve(right), ring),
                        *system.kernel(ring.symbol_count),
                    ]
                particular, *others = (
                    {v: inner(c, r, ring) for v, c in changes.items()} for r in rates
                )
                force = {v: entry + particular.get(v, ring.zero) for v, entry in force.items()}
                forces += others
            forces.append(force)
        forces = list(filter(None, (restricted(force, surface) for force in forces)))
        if not forces:
            return True
        rank = Elimination(normals, surface).rank
        return Elimination([*normals, *forces], surface, rank_bound=rank + 1).rank == rank


def is_vakonomic(model: Model) -> bool:
    # Where L is affine, a constrained velocity must occur in a second term. This is seldom so.
    if model.is_affine and all(p.length() == 1 for p in model.momenta.values() if p):
        return False
    return not _Constraints(model).are_integrable()
