"""Hypothesis strategies for small polynomial Lagrangians, one for each kind of system.

A Lagrangian is an element of ``dirac.velocity_ring``.
"""

from hypothesis import assume
from hypothesis import strategies as st
from sage.matrix.constructor import matrix
from sage.misc.misc_c import prod
from sage.modules.free_module_element import vector
from sage.rings.rational_field import QQ

import dirac

NONZERO = st.sampled_from([1, -1, 2, -2, 3])
SMALL = st.sampled_from([1, 0, -1, 2])


def jets(size):
    """The coordinates and the velocities of a new system."""
    return halves(dirac.velocity_ring([f"x{i}" for i in range(size)]))


def halves(ring):
    size = ring.ngens() // 2
    return list(ring.gens()[:size]), list(ring.gens()[size:])


def holds_every_coordinate(lagrangian):
    present = set(lagrangian.variables())
    return all(present & {q, v} for q, v in zip(*halves(lagrangian.parent())))


def time_derivative(f):
    return sum(f.derivative(q) * v for q, v in zip(*halves(f.parent())))


def pull_back(lagrangian, images):
    """Replace the coordinates by functions of other coordinates."""
    return lagrangian(*images, *map(time_derivative, images))


@st.composite
def polynomials(draw, variables, degree, terms=3):
    """A sum of a few monomials, of which the first has the full degree."""
    degrees = [degree, *(draw(st.integers(1, degree)) for _ in range(terms - 1))]
    variable = st.sampled_from(variables)
    return sum(draw(NONZERO) * prod(draw(variable) for _ in range(d)) for d in degrees)


@st.composite
def invertible_matrices(draw, size):
    def triangular():
        rows = [[draw(SMALL) if j < i else 0 for j in range(size)] for i in range(size)]
        return 1 + matrix(QQ, rows)

    return draw(NONZERO) * triangular() * triangular().T


@st.composite
def linear_changes(draw, lagrangian):
    q, _ = halves(lagrangian.parent())
    changed = pull_back(lagrangian, list(draw(invertible_matrices(len(q))) * vector(q)))
    assume(holds_every_coordinate(changed))
    return changed


def canonical(q, v, pairs):
    """The kinetic term p q_dot, for the leading coordinates taken two by two."""
    return sum(q[2 * i + 1] * v[2 * i] for i in range(pairs))


@st.composite
def linear(draw):
    """Linear equations of motion with a degenerate presymplectic matrix, of any outcome."""
    pairs, idle = draw(st.integers(1, 2)), draw(st.integers(1, 2))
    q, v = jets(2 * pairs + idle)
    potential = draw(polynomials(q, 2)) + sum(z * draw(st.sampled_from(q)) for z in q[-idle:])
    return draw(linear_changes(canonical(q, v, pairs) - potential))


@st.composite
def nonlinear(draw):
    """Three variables, so that the presymplectic matrix has a null vector, and a varying one."""
    q, v = jets(3)
    one_form = [q[1], draw(NONZERO) * q[2] * draw(st.sampled_from(q)), draw(polynomials(q, 1, 1))]
    return vector(one_form) * vector(v) - draw(polynomials(q, 2))


@st.composite
def curved(draw):
    """A particle that a multiplier keeps on a parabola."""
    q, v = jets(5)
    x, p, y, r, z = q
    shape = y - draw(NONZERO) * x**2 - draw(SMALL) * x
    potential = (p**2 + draw(st.integers(1, 3)) * r**2) / 2 + draw(polynomials([x, y], 1, 1))
    return canonical(q, v, 2) - potential - z * shape


@st.composite
def gauge(draw):
    """A system that depends on its four coordinates through three functions of them."""
    q, v = jets(3)
    x, p, z = q
    base = canonical(q, v, 1) - draw(polynomials([x, p], 2)) - z * (z + draw(NONZERO) * x)
    (*kept, extra), _ = jets(4)
    images = [u + draw(SMALL) * extra for u in kept]
    images[draw(st.integers(0, 2))] += draw(NONZERO) * extra**2
    return pull_back(base, images)


@st.composite
def first_class(draw):
    """A multiplier that stays free, as its constraint commutes with the potential."""
    q, v = jets(5)
    x, p, _, r, z = q
    potential = draw(polynomials([x, p, r], 2)) + z * r
    return draw(linear_changes(canonical(q, v, 2) - potential))


@st.composite
def chains(draw, consistent):
    """A constraint passes down a line of positions, each the velocity of the one before.

    The velocity of the final one is its momentum, or else a constant, which is a contradiction.
    """
    pairs = draw(st.integers(2 if consistent else 1, 3))
    q, v = jets(2 * pairs + 1)
    x, p = q[0:-1:2], q[1:-1:2]
    links = sum(draw(NONZERO) * p[i] * x[i + 1] for i in range(pairs - 1))
    end = draw(NONZERO) * p[-1] ** (2 if consistent else 1)
    potential = links + end + q[-1] * x[0] + draw(polynomials(x, 2, 2))
    return canonical(q, v, pairs) - potential


@st.composite
def branching(draw):
    """An auxiliary variable whose equation is a product of two different planes."""
    q, v = jets(3)
    x, p, z = q
    first, gap = draw(polynomials([x, p], 1, 2)), draw(NONZERO) + draw(SMALL) * x
    second = first + gap
    cubic = z**3 / 3 - (first + second) * z**2 / 2 + first * second * z
    return canonical(q, v, 1) - draw(polynomials([x, p], 2)) - cubic


@st.composite
def singular_quadratic(draw):
    """A constant singular Hessian, with terms linear in the velocities and a potential."""
    size = draw(st.integers(2, 4))
    q, v = jets(size)
    rank = draw(st.integers(1, size - 1))
    squares = sum(
        draw(NONZERO) * (u + draw(SMALL) * draw(st.sampled_from(q))) ** 2 for u in v[:rank]
    )
    magnetic = draw(SMALL) * draw(st.sampled_from(q)) * draw(st.sampled_from(v))
    potential = draw(polynomials(q, 2)) + sum(z * draw(st.sampled_from(q)) for z in q[rank:])
    return draw(linear_changes(squares / 2 + magnetic - potential))


@st.composite
def varying_hessian(draw):
    """A singular Hessian whose kernel or whose mass depends on the coordinates."""
    q, v = jets(draw(st.integers(2, 3)))
    coordinate = st.sampled_from(q)
    if draw(st.booleans()):
        first = (v[0] + draw(NONZERO) * draw(coordinate) * v[-1]) ** 2
    else:
        first = (1 + draw(coordinate) ** 2) * (v[0] + draw(SMALL) * v[-1]) ** 2
    others = sum(u**2 for u in v[1:-1])
    return (first + others) / 2 - draw(polynomials(q, 2, 2))


def _usable(kinds):
    return {name: kind.filter(holds_every_coordinate) for name, kind in kinds.items()}


FIRST_ORDER = _usable(
    {
        "linear": linear(),
        "nonlinear": nonlinear(),
        "curved": curved(),
        "gauge": gauge(),
        "first_class": first_class(),
        "deep": chains(consistent=True),
        "inconsistent": chains(consistent=False),
        "branching": branching(),
    }
)
QUADRATIC = _usable(
    {"singular_quadratic": singular_quadratic(), "varying_hessian": varying_hessian()}
)
KINDS = {**FIRST_ORDER, **QUADRATIC}
