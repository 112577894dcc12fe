"""Singular systems of growing size. Each function returns a Lagrangian's text and its variables."""

from __future__ import annotations

from itertools import combinations, product

System = tuple[str, list[str]]


def _lagrangian(kinetic: list[str], energy: list[str]) -> str:
    return " + ".join(kinetic) + " - (" + " + ".join(energy) + ")"


def _numbered(stem: str, count: int) -> list[str]:
    return [f"{stem}{i}" for i in range(count)]


def rods(n: int) -> System:
    """An even number of corners joined by rods, each on its own spring: one constraint."""
    heights, momenta = _numbered("y", n), _numbered("p", n - 1)
    kinetic = [f"{p}*({y}_dot + {z}_dot)" for p, y, z in zip(momenta, heights, heights[1:])]
    energy = [f"{p}^2/(2*m)" for p in momenta]
    energy += [f"k{i}*(a - {y})^2/2 + m*g*{y}" for i, y in enumerate(heights)]
    return _lagrangian(kinetic, energy), heights + momenta


def ring(n: int) -> System:
    """Beads on a circle, each tied by its own spring to one massless point: two constraints."""
    angles, momenta = _numbered("th", n), _numbered("p", n)
    kinetic = [f"{p}*{angle}_dot" for p, angle in zip(momenta, angles)]
    energy = [f"{p}^2/(2*m*R^2)" for p in momenta]
    energy += [f"k{i}*((x - R*cos({a}))^2 + (y - R*sin({a}))^2)/2" for i, a in enumerate(angles)]
    return _lagrangian(kinetic, energy), [*angles, *momenta, "x", "y"]


def series(n: int) -> System:
    """Two masses with n massless joints between them: n constraints, and dense brackets."""
    joints = _numbered("u", n)
    springs = enumerate(zip(["a", *joints], [*joints, "b"]))
    energy = ["(pa^2 + pb^2)/(2*m)", *(f"k{i}*({v} - {u})^2/2" for i, (u, v) in springs)]
    return _lagrangian(["pa*a_dot", "pb*b_dot"], energy), ["a", "b", "pa", "pb", *joints]


def pendulum(n: int) -> System:
    """A chain of n links in Cartesian coordinates: 3n nonlinear constraints in three stages."""
    positions = [f"{axis}{i}" for i in range(n) for axis in "xy"]
    energy = [f"p{q}^2/(2*m)" for q in positions] + [f"m*g*y{i}" for i in range(n)]
    for i in range(n):
        dx, dy = (f"({axis}{i} - {axis}{i - 1})" if i else f"{axis}0" for axis in "xy")
        energy.append(f"t{i}*({dx}^2 + {dy}^2 - l^2)/2")
    kinetic = [f"p{q}*{q}_dot" for q in positions]
    return _lagrangian(kinetic, energy), [
        *positions,
        *(f"p{q}" for q in positions),
        *_numbered("t", n),
    ]


def _vector_field(n: int, is_massive: bool) -> System:
    sites = [f"{i}_{j}" for i, j in product(range(n), repeat=2)]
    links = [axis + site for site in sites for axis in "xy"]
    energy = [f"E{link}^2/2" for link in links]
    for here, (i, j) in zip(sites, product(range(n), repeat=2)):
        east, west = (f"{(i + step) % n}_{j}" for step in (1, -1))
        north, south = (f"{i}_{(j + step) % n}" for step in (1, -1))
        energy.append(f"(Ax{here} + Ay{east} - Ax{north} - Ay{here})^2/2")
        energy.append(f"phi{here}*(Ex{west} - Ex{here} + Ey{south} - Ey{here})")
        if is_massive:
            energy.append(f"M^2*(Ax{here}^2 + Ay{here}^2 - phi{here}^2)/2")
    variables = [field + link for field in "AE" for link in links] + [f"phi{s}" for s in sites]
    return _lagrangian([f"E{link}*A{link}_dot" for link in links], energy), variables


def proca(n: int) -> System:
    """A massive vector field on a periodic n by n lattice: 5n² variables and n² constraints."""
    return _vector_field(n, is_massive=True)


def maxwell(n: int) -> System:
    """The massless field: a gauge system, with n² − 1 independent Gauss laws."""
    return _vector_field(n, is_massive=False)


def calogero(n: int) -> System:
    """Particles on a line that repel as the inverse square: n(n − 1)/2 different poles."""
    names = _numbered("x", n)
    energy = [f"g/({x} - {y})^2" for x, y in combinations(names, 2)]
    return _lagrangian([f"{x}_dot^2/2" for x in names], energy), names


def planets(n: int) -> System:
    """Bodies in space under their own gravity: n(n − 1)/2 square roots."""
    kinetic = [f"m{i}*{axis}{i}_dot^2/2" for i in range(n) for axis in "xyz"]
    energy = [
        f"-G*m{i}*m{j}/sqrt({' + '.join(f'({axis}{i} - {axis}{j})^2' for axis in 'xyz')})"
        for i, j in combinations(range(n), 2)
    ]
    return _lagrangian(kinetic, energy), [f"{axis}{i}" for i in range(n) for axis in "xyz"]


def charges(n: int) -> System:
    """One particle on a line beside a row of charges: n square roots in one variable."""
    return _lagrangian(["x_dot^2/2"], [f"1/sqrt(1 + (x - {i})^2)" for i in range(n)]), ["x"]


def rotors(n: int) -> System:
    """Pendulums that do not touch: n angles."""
    names = _numbered("x", n)
    return _lagrangian([f"{x}_dot^2/2" for x in names], [f"-cos({x})" for x in names]), names


def curvature(n: int) -> System:
    """A massive particle in n dimensions, whose action holds the curvature of its path."""
    names = _numbered("x", n)
    pairs = [("dot", "dot"), ("ddot", "ddot"), ("dot", "ddot")]
    vv, aa, va = ("(" + " + ".join(f"{x}_{i}*{x}_{j}" for x in names) + ")" for i, j in pairs)
    return f"a*sqrt({vv}*{aa} - {va}^2)/{vv} - m*sqrt{vv}", names


def driven(n: int) -> System:
    """Kapitza's pendulum in n Cartesian coordinates. Its time is t."""
    *level, up = names = _numbered("x", n)
    rod = " + ".join([*(f"{x}^2" for x in level), f"({up} - a*cos(w*t))^2"])
    energy = [f"m*g*{up}", f"lam*({rod} - l^2)"]
    return _lagrangian([f"m*{x}_dot^2/2" for x in names], energy), [*names, "lam"]


def quaternion(n: int) -> System:
    """A free rigid body in a unit quaternion, with n different moments of inertia."""
    kinetic = []
    for i, j, k in [(1, 2, 3), (2, 3, 1), (3, 1, 2)]:
        spin = f"q0*q{i}_dot - q{i}*q0_dot + q{k}*q{j}_dot - q{j}*q{k}_dot"
        kinetic.append(f"2*J{min(i, n)}*({spin})^2")
    sphere = "lam*(q0^2 + q1^2 + q2^2 + q3^2 - 1)"
    return _lagrangian(kinetic, [sphere]), [*_numbered("q", 4), "lam"]


def galileon(n: int) -> System:
    """A flat cosmology with the lapse u, whose scalar is coupled to the n-th power of ȧ."""
    coupling = f"g*a^{3 - n}*a_dot^{n}*s_dot^3/u^{n + 2}"
    kinetic = ["-3*a*a_dot^2/u", "a^3*s_dot^2/(2*u)", coupling]
    return _lagrangian(kinetic, ["u*a^3*V(s)"]), ["a", "s", "u"]
