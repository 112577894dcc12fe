r"""
Classic field theories, which :mod:`fj_sage.catalog` offers by name.
"""

from __future__ import annotations

from .field_theory import FieldTheory

_MAXWELL = r"-\frac14 F_{\mu\nu} F^{\mu\nu}"
_STRENGTH = r"F_{\mu\nu} = \partial_\mu A_\nu - \partial_\nu A_\mu"
_CHERN_SIMONS = r"\frac{k}{2} \epsilon^{\mu\nu\rho} A_\mu \partial_\nu A_\rho"
_FIERZ_PAULI = (
    r"\frac12 \partial_\rho h_{\mu\nu} \partial^\rho h^{\mu\nu}"
    r" - \partial^\mu h_{\mu\nu} \partial_\rho h^{\rho\nu}"
    r" + \partial^\mu h_{\mu\nu} \partial^\nu u - \frac12 \partial_\mu u \partial^\mu u"
)
_TRACE = r"u = \eta^{\mu\nu} h_{\mu\nu}"

__all__ = [
    "maxwell",
    "proca",
    "stueckelberg",
    "podolsky",
    "chern_simons",
    "maxwell_chern_simons",
    "kalb_ramond",
    "chiral_boson",
    "fierz_pauli",
    "massive_fierz_pauli",
    "yang_mills",
    "sigma_model",
    "abelian_higgs",
    "einstein_cartan_3d",
]


def maxwell() -> FieldTheory:
    r"""
    Return Maxwell's theory.

    EXAMPLES::

        sage: from fj_sage import catalog
        sage: R = catalog.maxwell().reduce()
        sage: R.status(), R.degrees_of_freedom()
        ('gauge', 2)
    """
    return FieldTheory(_MAXWELL, r"A_\mu", where=[_STRENGTH])


def proca() -> FieldTheory:
    r"""
    Return Proca's theory of a vector field of mass ``m``.

    EXAMPLES::

        sage: from fj_sage import catalog
        sage: R = catalog.proca().reduce()
        sage: R.status(), R.degrees_of_freedom()
        ('regular', 3)
    """
    return FieldTheory(_MAXWELL + r" + \frac{m^2}{2} A_\mu A^\mu", r"A_\mu", where=[_STRENGTH])


def stueckelberg() -> FieldTheory:
    r"""
    Return Proca's theory with its gauge symmetry restored by a scalar.

    EXAMPLES::

        sage: from fj_sage import catalog
        sage: R = catalog.stueckelberg().reduce()
        sage: R.status(), R.degrees_of_freedom()
        ('gauge', 3)
    """
    return FieldTheory(
        _MAXWELL + r" + \frac{m^2}{2} (A_\mu - \partial_\mu \phi)^2",
        [r"A_\mu", r"\phi"],
        where=[_STRENGTH],
    )


def podolsky() -> FieldTheory:
    r"""
    Return Podolsky's electrodynamics, with higher derivatives and a length ``a``.

    EXAMPLES::

        sage: from fj_sage import catalog
        sage: R = catalog.podolsky().reduce()
        sage: R.status(), R.degrees_of_freedom()
        ('gauge', 5)
    """
    return FieldTheory(
        _MAXWELL + r" + \frac{a^2}{2} (\partial_\mu F^{\mu\nu})^2", r"A_\mu", where=[_STRENGTH]
    )


def chern_simons() -> FieldTheory:
    r"""
    Return abelian Chern-Simons theory in three dimensions, at the level ``k``.

    EXAMPLES::

        sage: from fj_sage import catalog
        sage: R = catalog.chern_simons().reduce()
        sage: R.status(), R.degrees_of_freedom()
        ('gauge', 0)
    """
    return FieldTheory(_CHERN_SIMONS, r"A_\mu", spacetime="t x y")


def maxwell_chern_simons() -> FieldTheory:
    r"""
    Return the topologically massive photon in three dimensions.

    EXAMPLES::

        sage: from fj_sage import catalog
        sage: R = catalog.maxwell_chern_simons().reduce()
        sage: R.status(), R.degrees_of_freedom()
        ('gauge', 1)
    """
    return FieldTheory(
        f"{_MAXWELL} + {_CHERN_SIMONS}", r"A_\mu", spacetime="t x y", where=[_STRENGTH]
    )


def kalb_ramond() -> FieldTheory:
    r"""
    Return the Kalb-Ramond two-form, whose gauge symmetry is reducible.

    EXAMPLES::

        sage: from fj_sage import catalog
        sage: R = catalog.kalb_ramond().reduce()
        sage: R.status(), R.degrees_of_freedom()
        ('gauge', 1)
    """
    return FieldTheory(
        r"\frac{1}{12} H_{\mu\nu\rho} H^{\mu\nu\rho}",
        r"B_{[\mu\nu]}",
        where=[
            r"H_{\mu\nu\rho} = \partial_\mu B_{\nu\rho} + \partial_\nu B_{\rho\mu}"
            r" + \partial_\rho B_{\mu\nu}"
        ],
    )


def chiral_boson() -> FieldTheory:
    r"""
    Return the chiral boson of Floreanini and Jackiw.

    EXAMPLES::

        sage: from fj_sage import catalog
        sage: R = catalog.chiral_boson().reduce()
        sage: R.status(), R.degrees_of_freedom()
        ('regular', 1/2)
    """
    return FieldTheory(r"\dot\phi \partial_x \phi - (\partial_x \phi)^2", r"\phi", spacetime="t x")


def fierz_pauli() -> FieldTheory:
    r"""
    Return linearized gravity.

    EXAMPLES::

        sage: from fj_sage import catalog
        sage: R = catalog.fierz_pauli().reduce()
        sage: R.status(), R.degrees_of_freedom()
        ('gauge', 2)
    """
    return FieldTheory(_FIERZ_PAULI, r"h_{(\mu\nu)}", where=[_TRACE])


def massive_fierz_pauli() -> FieldTheory:
    r"""
    Return the Fierz-Pauli theory of a graviton of mass ``m``.

    EXAMPLES::

        sage: from fj_sage import catalog
        sage: R = catalog.massive_fierz_pauli().reduce()
        sage: R.status(), R.degrees_of_freedom()
        ('regular', 5)
    """
    return FieldTheory(
        _FIERZ_PAULI + r" - \frac{m^2}{2} (h_{\mu\nu} h^{\mu\nu} - u^2)",
        r"h_{(\mu\nu)}",
        where=[_TRACE],
    )


def yang_mills() -> FieldTheory:
    r"""
    Return SU(2) Yang-Mills theory, with the coupling ``g``.

    EXAMPLES::

        sage: from fj_sage import catalog
        sage: R = catalog.yang_mills().reduce()
        sage: R.status(), R.degrees_of_freedom()
        ('gauge', 6)
    """
    return FieldTheory(
        r"-\frac14 F^a_{\mu\nu} F^{a\mu\nu}",
        r"A^a_\mu",
        indices={"a b c": "su(2)"},
        where=[
            r"F^a_{\mu\nu} = \partial_\mu A^a_\nu - \partial_\nu A^a_\mu"
            r" + g f^{abc} A^b_\mu A^c_\nu"
        ],
    )


def sigma_model() -> FieldTheory:
    r"""
    Return the O(3) sigma model in three dimensions, with the multiplier ``L``.

    EXAMPLES::

        sage: from fj_sage import catalog
        sage: R = catalog.sigma_model().reduce()
        sage: R.status(), R.degrees_of_freedom()
        ('regular', 2)
    """
    return FieldTheory(
        r"\frac12 \partial_\mu n^a \partial^\mu n^a + L (n^a n^a - 1)",
        ["n^a", "L"],
        spacetime="t x y",
        indices={"a b c": 3},
    )


def abelian_higgs() -> FieldTheory:
    r"""
    Return the abelian Higgs model, with the real and imaginary parts ``u`` and ``v``.

    EXAMPLES::

        sage: from fj_sage import catalog
        sage: R = catalog.abelian_higgs().reduce()
        sage: R.status(), R.degrees_of_freedom()
        ('gauge', 4)
    """
    return FieldTheory(
        _MAXWELL + r" + \frac12 (\partial_\mu u - g A_\mu v)^2"
        r" + \frac12 (\partial_\mu v + g A_\mu u)^2 - b (u^2 + v^2 - 1)^2",
        [r"A_\mu", "u", "v"],
        where=[_STRENGTH],
    )


def einstein_cartan_3d() -> FieldTheory:
    r"""
    Return first-order Euclidean gravity in three dimensions.

    EXAMPLES::

        sage: from fj_sage import catalog
        sage: R = catalog.einstein_cartan_3d().reduce()
        sage: R.status(), R.degrees_of_freedom()
        ('gauge', 0)
    """
    return FieldTheory(
        r"\epsilon^{\mu\nu\rho} e^a_\mu R^a_{\nu\rho}",
        [r"e^a_\mu", r"\omega^a_\mu"],
        spacetime="t x y",
        indices={"a b c": 3},
        where=[
            r"R^a_{\mu\nu} = \partial_\mu \omega^a_\nu - \partial_\nu \omega^a_\mu"
            r" + \epsilon^{abc} \omega^b_\mu \omega^c_\nu"
        ],
    )
