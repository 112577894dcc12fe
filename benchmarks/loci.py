"""Loci of textbook models, and the same by Singular alone. Each function prepares a job."""

from __future__ import annotations

import re
from math import prod
from typing import Any

import systems
from peers import Job

_POTENTIALS = {
    "truss": "k*(sqrt(b^2 + u^2) - l)^2 + P*u",
    "whirling": "-w*(sin(u)^2 + (sin(u) + l*sin(v))^2)/2 - 2*cos(u) - l*cos(v)",
    "column": "(sin(u)^2 + k*(sin(u) + sin(v))^2)/2 + P*(cos(u) + cos(v))",
    "duffing": "a*(u^2 + v^2 + x^2)/2 + (u^4 + v^4 + x^4)/4 + ((u - v)^2 + (v - x)^2)/2 - h*u",
    "oscillators": "a*(u^2 + v^2 + x^2 + y^2)/2 + (u^4 + v^4 + x^4 + y^4)/4"
    " + ((u - v)^2 + (v - x)^2 + (x - y)^2)/2 - h*u",
    "magnets": "k*(x^2 + y^2)/2 - 1/sqrt((x - 1)^2 + y^2 + h^2) - 1/sqrt((x + 1)^2 + y^2 + h^2)",
    "squid": "-cos(u) - cos(v) - j*(u + v) + (u - v - f)^2/4",
    "zeeman": "(sqrt(17 + 8*cos(u)) - 2)^2/2 + (sqrt((cos(u) - a)^2 + (sin(u) - b)^2) - 2)^2/2",
}
_CONSTRAINED = {
    "double_pendulum": systems.pendulum(2),
    "unequal_pendulum": (
        "m1*(x1_dot^2 + y1_dot^2)/2 + m2*(x2_dot^2 + y2_dot^2)/2 - m1*g*y1 - m2*g*y2"
        " - t1*(x1^2 + y1^2 - l1^2)/2 - t2*((x2 - x1)^2 + (y2 - y1)^2 - l2^2)/2",
        ["x1", "y1", "x2", "y2", "t1", "t2"],
    ),
    "four_bar": (
        "m*(x1_dot^2 + y1_dot^2 + x2_dot^2 + y2_dot^2)/2 - m*g*(y1 + y2) - t1*(x1^2 + y1^2 - a^2)/2"
        " - t2*((x2 - x1)^2 + (y2 - y1)^2 - b^2)/2 - t3*((x2 - d)^2 + y2^2 - c^2)/2",
        ["x1", "y1", "x2", "y2", "t1", "t2", "t3"],
    ),
    "cp1": (
        "((a_dot + A*b)^2 + (b_dot - A*a)^2 + (c_dot + A*d)^2 + (d_dot - A*c)^2)/2 + s*A"
        " - lam*(a^2 + b^2 + c^2 + d^2 - 1)",
        ["a", "b", "c", "d", "A", "lam"],
    ),
    "slider_crank": (
        "J*a_dot^2/2 + K*b_dot^2/2 + m*x_dot^2/2 - k*x^2/2"
        " - lam*(r*cos(a) + l*cos(b) - x) - mu*(r*sin(a) - l*sin(b))",
        ["a", "b", "x", "lam", "mu"],
    ),
}


def reduction_of(name: str) -> Any:
    from fj_sage import LagrangianSystem

    if name in _CONSTRAINED:
        return LagrangianSystem(*_CONSTRAINED[name]).reduce()
    names = sorted(set(re.findall(r"\b[uvxy]\b", _POTENTIALS[name])))
    kinetic = " + ".join(f"{q}_dot^2/2" for q in names)
    return LagrangianSystem(f"{kinetic} - ({_POTENTIALS[name]})", names).reduce()


def by_fj_sage(name: str, kind: str, proof: str) -> Job:
    reduction, options = reduction_of(name), {"proof": proof == "True"}
    if kind in ("bifurcation", "degeneracy"):
        return lambda: getattr(reduction, f"{kind}_locus")(**options).components()
    return lambda: reduction.parameter_locus(kind, **options).components()


def _at_rest(potential: str, names: list[str]) -> tuple[list[Any], list[Any]]:
    """The equations ∇V = 0 and det Hess V = 0, with those of the atoms; and their unknowns."""
    from sage.matrix.constructor import matrix
    from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
    from sage.rings.rational_field import QQ

    angles = sorted(set(re.findall(r"(?:sin|cos)\((\w+)\)", potential)))
    text = re.sub(r"(sin|cos)\((\w+)\)", r"\1_\2", potential)
    radicands = re.findall(r"sqrt\(((?:[^()]|\([^()]*\))*)\)", text)
    for k, radicand in enumerate(radicands):
        text = text.replace(f"sqrt({radicand})", f"root_{k}")
    words = sorted(set(re.findall(r"[A-Za-z]\w*", " ".join([text, *radicands]))))
    words += [f"{f}_{q}" for q in angles for f in ("sin", "cos") if f"{f}_{q}" not in words]
    ring = PolynomialRing(QQ, ["inverse", *words])
    field, roots = ring.fraction_field(), [ring(f"root_{k}") for k in range(len(radicands))]

    def plain(f: Any, q: str) -> Any:
        if q not in angles:
            return f.derivative(ring(q))
        sine, cosine = ring(f"sin_{q}"), ring(f"cos_{q}")
        return cosine * f.derivative(sine) - sine * f.derivative(cosine)

    def slope(f: Any, q: str) -> Any:
        inner = (f.derivative(r) * plain(ring(g), q) / (2 * r) for r, g in zip(roots, radicands))
        return field(plain(f, q) + sum(inner))

    forces = [slope(field(text), q) for q in names]
    determinant = matrix(field, [[slope(force, q) for q in names] for force in forces]).det()
    equations = [f.numerator() for f in (*forces, determinant)]
    equations += [ring(f"sin_{q}^2 + cos_{q}^2 - 1") for q in angles]
    equations += [r**2 - ring(g) for r, g in zip(roots, radicands)] + [ring.gen() * prod(roots) - 1]
    return equations, [ring(w) for w in ("inverse", *words) if w in (*names, "inverse") or "_" in w]


def by_singular(name: str, kind: str) -> Job:
    """Eliminate or decompose. The equations are not timed, and nothing is asked of poles."""
    reduction = reduction_of(name)  # it starts Sage
    from sage.matrix.constructor import matrix
    from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
    from sage.rings.rational_field import QQ

    if name in _POTENTIALS:
        names = sorted(set(re.findall(r"\b[uvxy]\b", _POTENTIALS[name])))
        equations, unknowns = _at_rest(_POTENTIALS[name], names)
    else:
        from fj_sage import LagrangianSystem

        system = LagrangianSystem(*_CONSTRAINED[name])
        ring = PolynomialRing(QQ, list(map(str, (*system.variables(), *system.parameters()))))
        field, unknowns = ring.fraction_field(), ring.gens()[: len(system.variables())]
        forces = [field(str(system.potential())).derivative(x).numerator() for x in unknowns]
        constraints = [field(str(c)).numerator() for c in reduction.constraints()]
        links = [c for c in constraints if c.degree(ring("l"))]
        slopes = matrix([[c.derivative(x) for x in unknowns] for c in links])
        pfaffian = (slopes * slopes.transpose()).det()  # of a pendulum, but for its power
        hessian = matrix([[force.derivative(x) for x in unknowns] for force in forces])
        equations = [*constraints, pfaffian, *(forces if kind == "equilibria" else ())]
        equations = [*forces, hessian.det()] if kind == "bifurcation" else equations
    ideal = equations[0].parent().ideal(equations)
    if kind == "degeneracy":
        return ideal.minimal_associated_primes
    return lambda: ideal.elimination_ideal(list(unknowns)).minimal_associated_primes()
