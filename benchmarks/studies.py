"""Charts and diagrams of textbook models, and a trajectory beside a script. Each prepares a job."""

from __future__ import annotations

import math

import loci
import systems
from peers import Job

CHARTS = {  # the windows
    "zeeman": (("a", 2, 6), ("b", -1, 1)),
    "whirling": (("w", "1/10", 5), ("l", "1/2", 2)),
    "squid": (("j", "-6/5", "6/5"), ("f", 0, 6)),
    "oscillators": (("a", "-5/2", 1), ("h", 0, 1)),
}
DIAGRAMS = {  # a Lagrangian, its coordinates and a range
    "spin": ("cos(u)*v_dot + h*sin(u)*cos(v) + cos(u)^2", "u v", ("h", "1/2", 3)),
    "lagrange_points": (
        "((u_dot - v)^2 + (v_dot + u)^2)/2"
        " + (1 - mu)/sqrt((u + mu)^2 + v^2) + mu/sqrt((u - 1 + mu)^2 + v^2)",
        "u v",
        ("mu", "1/100", "1/2"),
    ),
    "magnets": (
        "(u_dot^2 + v_dot^2 - u^2 - v^2)/2"
        " + m/sqrt((u - 1)^2 + v^2 + 1) + m/sqrt((u + 1)^2 + v^2 + 1)",
        "u v",
        ("m", "1/10", 2),
    ),
    "column": (
        "(u_dot^2 + v_dot^2 + w_dot^2 - (u - 1/10)^2 - (v - u)^2 - (w - v)^2)/2"
        " - P*(cos(u) + cos(v) + cos(w))",
        "u v w",
        ("P", 0, 1),
    ),
}
_END, _TILT = 20, 0.3  # of a swing


def chart(name: str) -> Job:
    reduction = loci.reduction_of(name)
    return lambda: reduction.stability_chart(*CHARTS[name])


def diagram(name: str) -> Job:
    from fj_sage import LagrangianSystem

    lagrangian, names, sweep = DIAGRAMS[name]
    reduction = LagrangianSystem(lagrangian, names).reduce()
    return lambda: reduction.bifurcation_diagram("u", sweep)


def _joints(links: int) -> list[float]:
    return [(i + 1) * c for i in range(links) for c in (math.sin(_TILT), -math.cos(_TILT))]


def swing(links: str) -> Job:
    """From the text of a pendulum to the end of its trajectory."""
    from fj_sage import LagrangianSystem

    def job(n: int) -> float:
        text, names = systems.pendulum(n)
        start = dict(zip(names, _joints(n) + [0] * 2 * n))
        reduction = LagrangianSystem(text, names).reduce()
        return reduction.integrate(start, [0, _END], dict.fromkeys("mgl", 1))["x0"][-1]

    job(1)  # the imports
    return lambda: job(int(links))


def scripted_swing(links: str) -> Job:
    """The same by SymPy and SciPy: Lagrange's equations of the first kind, not projected."""
    import numpy as np
    import sympy
    from scipy.integrate import solve_ivp

    def job(n: int) -> float:
        places, speeds = (sympy.Matrix(sympy.symbols(f"{c}:{2 * n}")) for c in "xv")
        rods = places - sympy.Matrix([0, 0, *places[:-2]])
        slopes = sympy.Matrix([x**2 + y**2 for x, y in zip(rods[::2], rods[1::2])]).jacobian(places)
        bends = (slopes * speeds).jacobian(places) * speeds
        compiled = sympy.lambdify([*places, *speeds], [slopes, bends], cse=True)
        weight = np.tile([0.0, -1.0], n)

        def rates(_: float, state: np.ndarray) -> np.ndarray:
            normals, curvature = compiled(*state)
            tensions = np.linalg.solve(normals @ normals.T, normals @ weight + curvature[:, 0])
            return np.concatenate([state[2 * n :], weight - tensions @ normals])

        start = _joints(n) + [0] * 2 * n
        return solve_ivp(rates, (0, _END), start, "DOP853", rtol=1e-11, atol=1e-13).y[0, -1]

    job(1)
    return lambda: job(int(links))
