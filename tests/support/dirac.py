"""The textbook Dirac-Bergmann algorithm, as an oracle. It shares no code with fj_sage.

It takes a small rational Lagrangian over QQ that is at most quadratic in the velocities. A surface
in phase space is a prime ideal, and ranks are those at its generic point.
"""

from dataclasses import dataclass

from sage.arith.functions import lcm
from sage.arith.misc import gcd
from sage.matrix.constructor import matrix
from sage.modules.free_module_element import vector
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ


def velocity_ring(names):
    """The ring of Lagrangians: coordinates, then their velocities."""
    return PolynomialRing(QQ, names + [f"{name}_dot" for name in names])


def poisson(left, right, ring):
    """The table of canonical brackets. The ring has the coordinates first, then their momenta."""
    size = ring.ngens() // 2
    gradients = [[f.derivative(u) for u in ring.gens()] for f in left]
    flows = [
        [*map(g.derivative, ring.gens()[size:]), *map((-g).derivative, ring.gens()[:size])]
        for g in right
    ]
    return [
        [sum((a * b for a, b in zip(gradient, flow) if a and b), ring.zero()) for flow in flows]
        for gradient in gradients
    ]


def legendre(lagrangian):
    """The Hamiltonian, the primary constraints, and a polynomial that must not vanish."""
    source = lagrangian.parent().fraction_field().ring()
    size = source.ngens() // 2
    names = source.variable_names()[:size]
    ring = PolynomialRing(QQ, [*names, *(f"p_{name}" for name in names)])
    field, velocities = ring.fraction_field(), source.gens()[size:]

    def at_rest(f):
        return field(f(*ring.gens()[:size], *[ring.zero()] * size))

    slopes = [lagrangian.derivative(v) for v in velocities]
    curvatures = [slope.derivative(v) for slope in slopes for v in velocities]
    if any(entry.derivative(v) for entry in curvatures for v in velocities):
        raise ValueError("the Lagrangian is not quadratic in the velocities")
    hessian = matrix(field, size, [at_rest(entry) for entry in curvatures])
    kinetic = vector(field, [p - at_rest(a) for p, a in zip(ring.gens()[size:], slopes)])

    # Solve for as many velocities as the Hessian allows, and set the others to zero.
    solved = list(hessian.pivots())
    block = hessian.matrix_from_rows_and_columns(solved, solved)
    velocity = vector(field, size)
    for i, value in zip(solved, block.inverse() * vector(field, [kinetic[i] for i in solved])):
        velocity[i] = value
    hamiltonian = kinetic * velocity / 2 - at_rest(lagrangian)
    primary = [c.numerator() for c in kinetic - hessian * velocity if c]
    nonzero = field(block.det()).numerator() * at_rest(source(lagrangian.denominator())).numerator()
    return hamiltonian, primary, nonzero


def eliminate(rows, columns, ideal, divisors=None):
    """Clear the first ``columns`` columns modulo a prime. Return the pivot rows and the remainders.

    Pivot rows are given by their indices. Rows are scaled freely, so entries stay polynomials.
    What they were divided by is added to ``divisors``.
    """

    def tidy(row):
        row = [ideal.reduce(entry) for entry in row]
        # A factor of the other columns alone is kept: in a remainder, it is the result.
        content = gcd(row) if any(row[:columns]) else 0
        if content and divisors is not None and not content.is_constant():
            divisors.add(content)
        return [entry // content for entry in row] if content else row

    def cleared(row):
        row = [ideal.ring().fraction_field()(entry) for entry in row]
        common = lcm([entry.denominator() for entry in row])
        return [entry.numerator() * (common // entry.denominator()) for entry in row]

    remaining = {i: tidy(cleared(row)) for i, row in enumerate(rows)}
    pivots = []
    for j in range(columns):
        usable = [i for i, row in remaining.items() if row[j]]
        if usable:
            pivots.append(min(usable, key=lambda i: remaining[i][j].degree()))
            top = remaining.pop(pivots[-1])
            remaining = {
                i: tidy([top[j] * a - row[j] * b for a, b in zip(row, top)]) if row[j] else row
                for i, row in remaining.items()
            }
    return pivots, list(remaining.values())


def components(ring, equations):
    """The minimal primes. Singular gets plain names, as some, like ``phi``, clash with its own."""
    plain = PolynomialRing(QQ, ring.ngens(), "z")
    there, back = ring.hom(plain.gens()), plain.hom(ring.gens())
    primes = plain.ideal([there(ring(e)) for e in [0, *equations]]).minimal_associated_primes()
    return [ring.ideal([back(g) for g in prime.gens()]) for prime in primes]


def generators(ideal):
    return [g for g in ideal.groebner_basis() if g]


@dataclass
class Surface:
    """A final constraint surface, reached after ``depth`` generations of secondary constraints."""

    ideal: object
    depth: int
    free_multipliers: int

    def __post_init__(self):
        constraints = generators(self.ideal)
        table = poisson(constraints, constraints, self.ideal.ring())
        pivots, _ = eliminate(table, len(table), self.ideal)
        self.field = self.ideal.ring().fraction_field()
        self.second_class = [constraints[i] for i in pivots]
        self.dimension = self.ideal.dimension()
        self.first_class_count = self.field.ngens() - self.dimension - len(pivots)
        self.degrees_of_freedom = (self.dimension - self.first_class_count) // 2
        self.status = "gauge" if self.first_class_count else "regular"

    def vanishes(self, f):
        f = self.field(f)
        return f.numerator() in self.ideal and f.denominator() not in self.ideal

    def brackets(self):
        """The Dirac brackets of the coordinates and momenta, by pairs of names."""
        ring = self.ideal.ring()

        def table(left, right):
            entries = [self.ideal.reduce(f) for row in poisson(left, right, ring) for f in row]
            return matrix(self.field, len(left), len(right), entries)

        variables, second = ring.gens(), self.second_class
        mixed = table(variables, second)
        dirac = table(variables, variables) + mixed * table(second, second).inverse() * mixed.T
        names = self.field.variable_names()
        return {(u, v): dirac[i, j] for j, v in enumerate(names) for i, u in enumerate(names[:j])}


def surfaces(lagrangian):
    """The components of the final constraint surface: none, if the system is inconsistent."""
    hamiltonian, primary, nonzero = legendre(lagrangian)
    ring, seen = nonzero.parent(), []

    def follow(equations, depth):
        for prime in components(ring, equations):
            if nonzero in prime or prime in seen:
                continue
            seen.append(prime)
            # Each constraint c is preserved: {c, primary} u + {c, H} = 0 for some multipliers u.
            rows = poisson(generators(prime), [*primary, hamiltonian], ring)
            divisors = set()
            pivots, remainders = eliminate(rows, len(primary), prime, divisors)
            secondary = [row[-1] for row in remainders if row[-1]]
            if secondary:
                yield from follow([*prime.gens(), *secondary], depth + 1)
                for divisor in sorted(divisors):  # a whole row vanishes there, and demands nothing
                    yield from follow([*prime.gens(), divisor], depth + 1)
            else:
                yield Surface(prime, depth, len(primary) - len(pivots))

    found = []
    for surface in sorted(follow(primary, 0), key=lambda s: -s.dimension):
        if not any(all(map(surface.vanishes, larger.ideal.gens())) for larger in found):
            found.append(surface)
    return found
