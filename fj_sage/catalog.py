r"""
Classic singular Lagrangians, by name.

Each function returns a :class:`~fj_sage.LagrangianSystem` or a :class:`~fj_sage.FieldTheory`, with
symbolic parameters. "The article" is Chan-López et al., *Matrix bordering structure of the
Faddeev-Jackiw algorithm: kernel reduction and symbolic automation*, arXiv:2602.12114.

EXAMPLES::

    sage: from fj_sage import catalog
    sage: catalog.benchmark_1().reduce().status()
    'regular'
"""

from __future__ import annotations

from . import _field_catalog
from ._field_catalog import *  # noqa: F403
from .errors import InputError
from .system import LagrangianSystem

_ARTICLE = "Chan-López et al., arXiv:2602.12114"
_NOTEBOOK = "BorderedFJReduction, example notebook"
_TEXTBOOK = "textbook model, not checked against its paper"

_SOURCES = {
    "benchmark_1": f"{_ARTICLE}, Benchmark I",
    "benchmark_2": f"{_ARTICLE}, Benchmark II",
    "benchmark_3": f"{_ARTICLE}, Benchmark III",
    "rods_gauge": f"{_ARTICLE}, gauge variant",
    "cawley": _TEXTBOOK,
    "christ_lee": _TEXTBOOK,
    "compound_spring": _NOTEBOOK,
    "frw_cosmology": _TEXTBOOK,
    "hojman_urrutia": _TEXTBOOK,
    "josephson_junction": _TEXTBOOK,
    "lotka_volterra": "EulerLagrange.jl and GeometricProblems.jl documentation",
    "lowest_landau_level": _TEXTBOOK,
    "pais_uhlenbeck": _TEXTBOOK,
    "particle_on_sphere": _TEXTBOOK,
    "pendulum_two_springs": _NOTEBOOK,
    "relativistic_particle": _TEXTBOOK,
    "su2_mechanics": _TEXTBOOK,
}

__all__ = ["field_names", "names", "source", *_SOURCES, *_field_catalog.__all__]


def names() -> list[str]:
    r"""
    Return the names of the mechanical models, the article's first. Each is a function here.

    EXAMPLES::

        sage: from fj_sage import catalog
        sage: catalog.names()[:5]
        ['benchmark_1', 'benchmark_2', 'benchmark_3', 'rods_gauge', 'cawley']
    """
    return list(_SOURCES)


def field_names() -> list[str]:
    r"""
    Return the names of the field theories. Each is a function here.

    EXAMPLES::

        sage: from fj_sage import catalog
        sage: catalog.field_names()[:2]
        ['maxwell', 'proca']
    """
    return list(_field_catalog.__all__)


def source(name: str) -> str:
    r"""
    Return where the Lagrangian of a model comes from.

    INPUT:

    - ``name`` -- one of :func:`names` or of :func:`field_names`

    EXAMPLES::

        sage: from fj_sage import catalog
        sage: catalog.source("compound_spring")
        'BorderedFJReduction, example notebook'

    TESTS::

        sage: catalog.source("kepler")
        Traceback (most recent call last):
        ...
        InputError: the catalog has no model 'kepler'; it has benchmark_1, ...
    """
    known = [*names(), *field_names()]
    if name not in known:
        raise InputError(f"the catalog has no model {name!r}; it has {', '.join(known)}")
    return _SOURCES.get(name, _TEXTBOOK)


def _rods(springs: str) -> LagrangianSystem:
    """Return the four masses on rods, under gravity, with the given elastic energy."""
    return LagrangianSystem(
        "p1*y1_dot + p2*y2_dot + p3*y3_dot + (p1 - p2 + p3)*y4_dot"
        " - (3*p1^2 + 4*p2^2 + 3*p3^2 - 4*p1*p2 - 4*p2*p3 + 2*p1*p3)/(2*m)"
        f" - m*g*(y1 + y2 + y3 + y4) - ({springs})",
        "y1 y2 y3 y4 p1 p2 p3",
    )


def benchmark_1() -> LagrangianSystem:
    r"""
    Return the article's Benchmark I, a system with a noncanonical kinetic term.

    EXAMPLES::

        sage: from fj_sage import catalog
        sage: R = catalog.benchmark_1().reduce()
        sage: R.inverse_extended_matrix()
        [ 0  0  1  0]
        [ 0  0  0 -1]
        [-1  0  0  1]
        [ 0  1 -1  0]
    """
    return LagrangianSystem(
        "(q2 + q3)*q1_dot + k*q3_dot - (k^2 - 2*q2*q3 - q3^2)/2",
        "q1 q2 q3",
    )


def benchmark_2() -> LagrangianSystem:
    r"""
    Return the article's Benchmark II: four masses on a square of rigid rods.

    Springs of stiffness ``k`` hold the corners, at the heights ``y1`` to ``y4``. Only three
    momenta are independent.

    EXAMPLES::

        sage: from fj_sage import catalog
        sage: R = catalog.benchmark_2().reduce()
        sage: R.status(), R.degrees_of_freedom()
        ('regular', 3)
        sage: R.bracket("y1", "p1")
        3/4
    """
    return _rods("k/2*((a - y1)^2 + (a - y2)^2 + (a - y3)^2 + (a - y4)^2)")


def benchmark_3() -> LagrangianSystem:
    r"""
    Return the article's Benchmark III: three masses on a ring of radius ``R``.

    Springs of stiffness ``k`` tie them to the massless point ``(x, y)``.

    EXAMPLES::

        sage: from fj_sage import catalog
        sage: R = catalog.benchmark_3().reduce()
        sage: R.status(), R.degrees_of_freedom()
        ('regular', 3)
        sage: R.bracket("x", "pth1")
        -1/3*R*sin(theta1)
    """
    return LagrangianSystem(
        "pth1*theta1_dot + pth2*theta2_dot + pth3*theta3_dot"
        " - (pth1^2 + pth2^2 + pth3^2)/(2*m*R^2)"
        " - k/2*((x - R*cos(theta1))^2 + (y - R*sin(theta1))^2)"
        " - k/2*((x - R*cos(theta2))^2 + (y - R*sin(theta2))^2)"
        " - k/2*((x - R*cos(theta3))^2 + (y - R*sin(theta3))^2)",
        "theta1 theta2 theta3 x y pth1 pth2 pth3",
    )


def rods_gauge() -> LagrangianSystem:
    r"""
    Return the article's gauge system: :func:`benchmark_2` with the springs at the masses.

    Raising two opposite corners and lowering the other two then changes nothing.

    EXAMPLES::

        sage: from fj_sage import catalog
        sage: R = catalog.rods_gauge().reduce()
        sage: R.status(), R.degrees_of_freedom()
        ('gauge', 3)
        sage: R.null_modes()
        [(1, -1, 1, -1, 0, 0, 0)]
    """
    return _rods(
        "k/8*((2*a - y1 - y2)^2 + (2*a - y2 - y3)^2 + (2*a - y3 - y4)^2 + (2*a - y4 - y1)^2)"
    )


def cawley() -> LagrangianSystem:
    r"""
    Return Cawley's model, whose secondary constraint comes as the square ``z^2``.

    EXAMPLES::

        sage: from fj_sage import catalog
        sage: R = catalog.cawley().reduce()
        sage: R.status(), R.degrees_of_freedom(), len(R.gauge_directions())
        ('gauge', 0, 1)
    """
    return LagrangianSystem(
        "x_dot*z_dot + y*z^2/2",
        "x y z",
    )


def christ_lee() -> LagrangianSystem:
    r"""
    Return the Christ-Lee model: a particle in a plane, with its rotations gauged by ``z``.

    The central potential ``V`` is arbitrary.

    EXAMPLES::

        sage: from fj_sage import catalog
        sage: R = catalog.christ_lee().reduce()
        sage: R.status(), R.degrees_of_freedom(), len(R.gauge_directions())
        ('gauge', 1, 1)
    """
    return LagrangianSystem(
        "r_dot^2/2 + r^2*(theta_dot - z)^2/2 - V(r)",
        "r theta z",
    )


def compound_spring() -> LagrangianSystem:
    r"""
    Return a mass that hangs from two springs in series, of lengths ``x1`` and ``x2``.

    EXAMPLES::

        sage: from fj_sage import catalog
        sage: R = catalog.compound_spring().reduce()
        sage: R.bracket("x1", "p1")
        k2/(k1 + k2)
    """
    return LagrangianSystem(
        "p1*(x1_dot + x2_dot) - p1^2/(2*m) + m*g*(x1 + x2) - k1/2*(x1 - l1)^2 - k2/2*(x2 - l2)^2",
        "x1 x2 p1",
    )


def frw_cosmology() -> LagrangianSystem:
    r"""
    Return a flat Friedmann-Robertson-Walker universe with a scalar field ``phi``.

    The scale factor is ``a``, and the potential ``V`` is arbitrary.

    EXAMPLES::

        sage: from fj_sage import catalog
        sage: R = catalog.frw_cosmology().reduce()
        sage: R.status(), R.degrees_of_freedom(), len(R.gauge_directions())
        ('gauge', 1, 1)
    """
    return LagrangianSystem(
        "-3*a*a_dot^2/lapse + a^3*phi_dot^2/(2*lapse) - lapse*a^3*V(phi)",
        "a phi lapse",
    )


def hojman_urrutia() -> LagrangianSystem:
    r"""
    Return the Hojman-Urrutia model: first order, unconstrained, with noncanonical brackets.

    EXAMPLES::

        sage: from fj_sage import catalog
        sage: R = catalog.hojman_urrutia().reduce()
        sage: R.constraints(), R.bracket("x2", "x4")
        ([], -1)
    """
    return LagrangianSystem(
        "(x2 + x3)*x1_dot + x4*x3_dot + (x4^2 - 2*x2*x3 - x3^2)/2",
        "x1 x2 x3 x4",
    )


def josephson_junction() -> LagrangianSystem:
    r"""
    Return a Josephson junction in series with an inductor ``L``, across a capacitor ``C``.

    The capacitor has flux ``phi`` and charge ``n``; the junction has phase ``chi`` and energy
    ``EJ``, and no capacitance of its own.

    EXAMPLES::

        sage: from fj_sage import catalog
        sage: R = catalog.josephson_junction().reduce()
        sage: R.status(), R.degrees_of_freedom()
        ('regular', 1)
    """
    return LagrangianSystem(
        "n*phi_dot - n^2/(2*C) - (phi - chi)^2/(2*L) + EJ*cos(chi)",
        "phi n chi",
    )


def lotka_volterra() -> LagrangianSystem:
    r"""
    Return the Lotka-Volterra equations for the populations ``x1`` and ``x2``.

    EXAMPLES::

        sage: from fj_sage import catalog
        sage: R = catalog.lotka_volterra().reduce()
        sage: R.bracket("x1", "x2")
        x1*x2
    """
    return LagrangianSystem(
        "log(x2)/(2*x1)*x1_dot - log(x1)/(2*x2)*x2_dot - (a1*x1 + a2*x2 + b1*log(x1) + b2*log(x2))",
        "x1 x2",
    )


def lowest_landau_level() -> LagrangianSystem:
    r"""
    Return a massless charge ``q`` in a plane, in a magnetic field ``B`` and a potential ``V``.

    Its two coordinates do not commute.

    EXAMPLES::

        sage: from fj_sage import catalog
        sage: R = catalog.lowest_landau_level().reduce()
        sage: R.bracket("x", "y")
        -c/(B*q)
    """
    return LagrangianSystem(
        "q*B/(2*c)*(x*y_dot - y*x_dot) - V(x, y)",
        "x y",
    )


def pais_uhlenbeck() -> LagrangianSystem:
    r"""
    Return the Pais-Uhlenbeck oscillator of frequencies ``w1`` and ``w2``.

    The multiplier ``lam`` makes ``x`` the velocity of ``q``, which lowers the order.

    EXAMPLES::

        sage: from fj_sage import catalog
        sage: R = catalog.pais_uhlenbeck().reduce()
        sage: R.status(), R.degrees_of_freedom()
        ('regular', 2)
    """
    return LagrangianSystem(
        "gam/2*(x_dot^2 - (w1^2 + w2^2)*x^2 + w1^2*w2^2*q^2) + lam*(q_dot - x)",
        "q x lam",
    )


def particle_on_sphere() -> LagrangianSystem:
    r"""
    Return a free particle that the multiplier ``lam`` keeps on a sphere of radius ``R``.

    It is regular with one null vector and three constraints.

    EXAMPLES::

        sage: from fj_sage import catalog
        sage: R = catalog.particle_on_sphere().reduce()
        sage: R.status(), R.degrees_of_freedom(), len(R.constraints())
        ('regular', 2, 3)
    """
    return LagrangianSystem(
        "px*x_dot + py*y_dot + pz*z_dot - (px^2 + py^2 + pz^2)/(2*m) - lam*(x^2 + y^2 + z^2 - R^2)",
        "x y z px py pz lam",
    )


def pendulum_two_springs() -> LagrangianSystem:
    r"""
    Return a pendulum of length ``l`` whose massless pivot ``(x, y)`` hangs from two springs.

    The null vector of its presymplectic matrix turns with the angle ``theta``.

    EXAMPLES::

        sage: from fj_sage import catalog
        sage: R = catalog.pendulum_two_springs().reduce()
        sage: R.status(), R.degrees_of_freedom()
        ('regular', 2)
    """
    return LagrangianSystem(
        "px*x_dot + py*y_dot + l*(px*cos(theta) + py*sin(theta))*theta_dot"
        " - (px^2 + py^2)/(2*m) - k*(x^2 + y^2 + d^2) - m*g*(y - l*cos(theta))",
        "x y theta px py",
    )


def relativistic_particle() -> LagrangianSystem:
    r"""
    Return a free relativistic particle of mass ``m``, with the einbein ``ein``.

    EXAMPLES::

        sage: from fj_sage import catalog
        sage: R = catalog.relativistic_particle().reduce()
        sage: R.status(), R.degrees_of_freedom(), len(R.gauge_directions())
        ('gauge', 3, 1)
    """
    return LagrangianSystem(
        "(-x0_dot^2 + x1_dot^2 + x2_dot^2 + x3_dot^2)/(2*ein) - ein*m^2/2",
        "x0 x1 x2 x3 ein",
    )


def su2_mechanics() -> LagrangianSystem:
    r"""
    Return SU(2) gauge mechanics: a vector ``x`` with its rotations gauged by the vector ``y``.

    EXAMPLES::

        sage: from fj_sage import catalog
        sage: R = catalog.su2_mechanics().reduce()
        sage: R.status(), R.degrees_of_freedom(), len(R.gauge_directions())
        ('gauge', 1, 3)
    """
    return LagrangianSystem(
        "(x1_dot + g*(y2*x3 - y3*x2))^2/2"
        " + (x2_dot + g*(y3*x1 - y1*x3))^2/2"
        " + (x3_dot + g*(y1*x2 - y2*x1))^2/2",
        "x1 x2 x3 y1 y2 y3",
    )
