"""Field theories to time, and a peer that decomposes their field equations."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

_COLOURED = (
    r"F^a_{\mu\nu} = \partial_\mu A^a_\nu - \partial_\nu A^a_\mu + g f^{abc} A^b_\mu A^c_\nu"
)
_SPIN_TWO = (
    r"\frac12 \partial_\rho h_{\mu\nu} \partial^\rho h^{\mu\nu} - (\partial^\mu h_{\mu\nu})^2"
    r" + \partial^\mu h_{\mu\nu} \partial^\nu u - \frac12 \partial_\mu u \partial^\mu u"
)
_SPIN_THREE = (
    r"-\frac12 (\partial_\lambda \phi_{\mu\nu\rho})^2 + \frac32 (\partial^\mu \phi_{\mu\nu\rho})^2"
    r" - 3 \partial^\mu \phi_{\mu\nu\rho} \partial^\nu u^\rho + \frac32 (\partial_\mu u_\nu)^2"
    r" + \frac34 (\partial^\mu u_\mu)^2"
)
LARGE = {
    "fronsdal_spin_3": {
        "lagrangian": _SPIN_THREE,
        "fields": r"\phi_{(\mu\nu\rho)}",
        "where": [r"u_\rho = \eta^{\mu\nu} \phi_{\mu\nu\rho}"],
    },
    "fierz_pauli_10d": {
        "lagrangian": _SPIN_TWO,
        "fields": r"h_{(\mu\nu)}",
        "where": [r"u = \eta^{\mu\nu} h_{\mu\nu}"],
        "spacetime": ["t", *(f"x{k}" for k in range(1, 10))],
    },
    "yang_mills_su3": {
        "lagrangian": r"-\frac14 F^a_{\mu\nu} F^{a\mu\nu}",
        "fields": r"A^a_\mu",
        "where": [_COLOURED],
        "indices": {"a b c": "su(3)"},
    },
}
GRAVITY = "topologically_massive_gravity", "general_relativity"
FREEDOM = {"fronsdal_spin_3": 2, "fierz_pauli_10d": 35, "yang_mills_su3": 16}


def known() -> dict[str, dict[str, Any]]:
    """The theories of the tests."""
    import json
    from pathlib import Path

    path = Path(__file__).parents[1] / "tests/data/known_theories.json"
    return {case["name"]: case for case in json.loads(path.read_text("utf-8"))}


def _theory(name: str) -> Any:
    from fj_sage import FieldTheory

    case = LARGE.get(name) or known()[name]
    keys = ("lagrangian", "fields", "where", "spacetime", "indices")
    return FieldTheory(**{key: case[key] for key in keys if key in case})


def field(name: str) -> Callable[[], Any]:
    """The reduction, with its constraints written out."""
    theory, case = _theory(name), known().get(name, {})

    def job() -> Any:
        reduction = theory.reduce(nonzero=case.get("nonzero", ()))
        if str(reduction.degrees_of_freedom()) != str(FREEDOM.get(name) or case["dof"]):
            raise AssertionError(f"{name} has the wrong degrees of freedom")
        return reduction.constraints()

    return job


def field_equations(name: str) -> Callable[[], Any]:
    """DifferentialAlgebra's decomposition of the field equations, which are not timed."""
    theory = _theory(name)

    from DifferentialAlgebra import BaseFieldExtension, DifferentialRing
    from sympy import Function, Symbol, expand, numer, sympify, together

    axes = [Symbol(str(x)) for x in theory.fields()[0].operands()]
    functions = [Function(str(component.operator())) for component in theory.fields()]
    constants = [Symbol(str(parameter)) for parameter in theory.parameters()]
    names = {str(item): item for item in (*axes, *functions, *constants)}
    equations = [expand(numer(together(sympify(str(e), names)))) for e in theory.equations()]
    blocks = [block for block in (functions[::-1], constants) if block]
    ring = DifferentialRing(derivations=axes, blocks=blocks, parameters=constants)
    generic = {"basefield": BaseFieldExtension(generators=constants)} if constants else {}
    return lambda: ring.RosenfeldGroebner(equations, singsol="none", **generic)
