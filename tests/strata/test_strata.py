"""Strata with known answers, and ``assuming``, ``subs`` and ``branches``."""

import itertools
from collections.abc import Sequence

import pytest
from sage.misc.latex import latex
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from fj_sage import InputError, LagrangianSystem, LimitError, UnsupportedError, catalog
from fj_sage._geometry.space import OnAPole
from fj_sage._strata import systems

INCONSISTENT = ("inconsistent",)
SPRINGS = "m*(x_dot + y_dot)^2/2 - a*x^2/2 - b*y^2/2"


def outcome(reduction):
    if reduction.status() == "inconsistent":
        return INCONSISTENT
    return reduction.status(), reduction.degrees_of_freedom()


def holder(strata, values):
    (stratum,) = (stratum for stratum in strata if stratum.contains(values))
    return stratum


def names(expressions):
    return [str(expression) for expression in expressions]


# A Lagrangian, its coordinates, its parameters, the number of strata, and outcomes at points.
CASES = {
    "springs in series": (
        SPRINGS,
        "x y",
        "m a b",
        7,
        {(1, 0, 1): ("regular", 1), (1, 2, -2): ("regular", 0), (1, 0, 0): ("gauge", 1)},
    ),
    "mass matrix": (
        "a*x_dot^2/2 + b*x_dot*y_dot + k*y_dot^2/2 - x^2 - y^2",
        "x y",
        "a b k",
        5,
        {
            (1, 2, 3): ("regular", 2),
            (1, 2, 4): ("regular", 1),
            (0, 0, 1): ("regular", 1),
            (0, 0, 0): ("regular", 0),
            (1, "sqrt(-1)", -1): ("regular", 0),
        },
    ),
    "the presymplectic matrix loses rank": (
        "u*x_dot + v*y_dot + B*x*y_dot + c*u*v_dot - (u^2 + v^2 + k*x^2 + k*y^2)/2",
        "x y u v",
        "B c k",
        3,
        {(2, 3, 1): ("regular", 2), (2, "1/2", 1): ("regular", 1), (2, "1/2", -4): ("regular", 0)},
    ),
    "the surface escapes to infinity": (
        "x_dot^2 + z*(a*x - 1)",
        "x z",
        "a",
        2,
        {(1,): ("regular", 0), (0,): INCONSISTENT},
    ),
    "an inconsistent system becomes consistent": (
        "x_dot^2 - y*(x - a) - z*(x - b)",
        "x y z",
        "a b",
        2,
        {(1, 2): INCONSISTENT, (2, 2): ("gauge", 0)},
    ),
    "a pivot with a variable vanishes": (
        "p*x_dot - p^2/2 - x*z - a*z^2/2 - b*z^3/3",
        "x p z",
        "a b",
        2,
        {(0, 1): ("regular", 1), (1, 0): ("regular", 1), (0, 0): ("regular", 0)},
    ),
    "a pole cancels": (
        "x_dot^2 + z*x + a/x",
        "x z",
        "a",
        2,
        {(1,): INCONSISTENT, (0,): ("regular", 0)},
    ),
    "a logarithm leaves": (
        "x_dot^2 + z*x + a*log(x)",
        "x z",
        "a",
        2,
        {(1,): INCONSISTENT, (0,): ("regular", 0)},
    ),
    "an exponential has no zero": (
        "x_dot^2 + exp(z) - a*z",
        "x z",
        "a",
        2,
        {(1,): ("regular", 1), (0,): INCONSISTENT},
    ),
    "a cosine is 1 on the surface": (
        "x_dot^2 + z*x + w*(a*cos(x) - 2)",
        "x z w",
        "a",
        2,
        {(1,): INCONSISTENT, (2,): ("gauge", 0)},
    ),
    "a mass vanishes on the surface": (
        "x_dot^2 + (x + a)*y_dot^2 + z*x - y^2",
        "x y z",
        "a",
        2,
        {(1,): ("regular", 1), (0,): ("regular", 0)},
    ),
    "a cosine leaves": (
        "x_dot^2 + z*x + a*cos(x)",
        "x z",
        "a",
        1,
        {(1,): ("regular", 0), (0,): ("regular", 0)},
    ),
    "the base angle doubles": (
        "x_dot^2 + x*z + a*cos(z) + cos(2*z)",
        "x z",
        "a",
        1,
        {(1,): ("regular", 1), (0,): ("regular", 1)},
    ),
    "a higher derivative leaves": (
        "a*x_ddot^2 + b*x_dot^2 - x^2",
        "x",
        "a b",
        3,
        {(1, 0): ("regular", 2), (0, 1): ("regular", 1), (0, 0): ("regular", 0)},
    ),
    "time is not split on": (
        "x_dot^2 - (a*t + b)*z^2",
        "x z",
        "a b",
        2,
        {(1, 0): ("regular", 1), (0, 1): ("regular", 1), (0, 0): ("gauge", 1)},
    ),
    "a root of a parameter": (
        "x_dot^2 - (sqrt(k) - b)*z^2",
        "x z",
        "k b",
        2,
        {(4, 2): ("gauge", 1), (4, -2): ("regular", 1), (2, "sqrt(2)"): ("gauge", 1)},
    ),
    "a sine of a parameter": (
        "x_dot^2 - sin(alpha)*z^2",
        "x z",
        "alpha",
        3,
        {(0,): ("gauge", 1), ("pi",): ("gauge", 1), (1,): ("regular", 1)},
    ),
    "an exponential of a parameter": (
        "x_dot^2 - (exp(b) - a)*z^2 - b*w^2*z",
        "x z w",
        "a b",
        4,
        {(1, 0): ("gauge", 1), (2, 0): ("gauge", 1), (1, 1): ("regular", 1)},
    ),
    "constants": (
        "x_dot^2 - (a - pi)*(a^2 - 2)*z^2 + sqrt(2)*x",
        "x z",
        "a",
        4,
        {("pi",): ("gauge", 1), ("-sqrt(2)",): ("gauge", 1), (3,): ("regular", 1)},
    ),
    "an arbitrary function": (
        "m*x_dot^2 - a*V(x)",
        "x",
        "m a",
        3,
        {(1, 0): ("regular", 1), (0, 1): ("regular", 0), (0, 0): ("gauge", 0)},
    ),
    "no parameter": ("x_dot^2 - z*x", "x z", "", 1, {(): ("regular", 0)}),
}


@pytest.mark.parametrize("name", CASES)
def test_known_strata(name):
    lagrangian, coordinates, parameters, count, points = CASES[name]
    system = LagrangianSystem(lagrangian, coordinates, time="t")
    strata = system.strata()
    assert len(strata) == count
    assert strata[0].equations() == []
    for point, expected in points.items():
        values = dict(zip(parameters.split(), point))
        reduction, fresh = holder(strata, values).reduction(), system.subs(values).reduce()
        assert outcome(reduction) == outcome(fresh) == expected
        if expected != INCONSISTENT:
            assert len(reduction.constraints()) == len(fresh.constraints())


@pytest.mark.filterwarnings("ignore:the surface has no smooth real point")
@pytest.mark.parametrize("name", catalog.names())
def test_the_catalog_on_a_grid(name):
    system = getattr(catalog, name)()
    strata, parameters = system.strata(), system.parameters()
    for zeros in [(), *itertools.combinations(parameters, 1)]:
        values = {p: 0 if p in set(zeros) else k + 1 for k, p in enumerate(parameters)}
        found = [outcome(stratum.reduction()) for stratum in strata if stratum.contains(values)]
        try:
            expected = [outcome(system.subs(values).reduce())]
        except OnAPole:
            expected = []
        assert found == expected


def test_a_split_that_only_a_pivot_caused_is_merged():
    strata = catalog.compound_spring().strata()
    assert [names(stratum.equations()) for stratum in strata] == [[], ["k1 + k2"], ["k1", "k2"]]
    assert names(strata[0].inequations()) == ["k1 + k2", "m"]


def test_a_surface_that_falls_apart_has_its_own_stratum():
    strata = LagrangianSystem("x_dot^2 + y_dot^2 + z*(x*y - a)", "x y z").strata()
    assert [len(stratum.reduction().branches()) for stratum in strata] == [1, 3]


def test_the_cusp():
    strata = LagrangianSystem("x_dot^2 - z^4/4 - a*z^2/2 - b*z", "x z").strata()
    assert [names(s.equations()) for s in strata] == [[], ["4*a^3 + 27*b^2"], ["a", "b"]]
    assert names(holder(strata, {"a": 0, "b": 0}).reduction().constraints()) in (["z"], ["-z"])


def test_parameters_that_scale_away_need_no_groebner_basis():
    links = "u*(x^2 + y^2 - 1) + v*((z - x)^2 + (w - y)^2 - 1)"
    lagrangian = f"x_dot^2 + y_dot^2 + z_dot^2 + w_dot^2 - g*(y + w) + {links}"
    (stratum,) = LagrangianSystem(lagrangian, "x y z w u v").strata()
    assert outcome(stratum.reduction()) == ("regular", 2)


def test_poles_belong_to_no_stratum():
    strata = LagrangianSystem("x_dot^2 + 1/(a*x + b) + (a/c - 1)*z^2", "x z").strata()
    for values in ({"a": 0, "b": 0}, {"c": 0}, {"a": 0, "c": 0, "b": 1}):
        assert not any(stratum.contains(values) for stratum in strata)
    assert holder(strata, {"a": 0, "b": 1, "c": 1}) is strata[0]
    assert "undefined" in repr(strata)


def test_inequations_are_exact_where_the_gap_is_no_hypersurface():
    a, b = SR.var("a, b")
    (inequation,) = LagrangianSystem("x_dot^2 - a*z - b*w", "x z w").strata()[0].inequations()
    for u, v in itertools.product((0, 1, -1, SR(-1).sqrt().pyobject()), repeat=2):
        assert inequation.subs({a: u, b: v}).is_trivial_zero() == (not u and not v)


def test_other_parameters_stay_generic():
    strata = LagrangianSystem(SPRINGS, "x y").strata("a")
    assert [names(stratum.equations()) for stratum in strata] == [[], ["a + b"]]
    assert holder(strata, {"a": 0}) is holder(strata, {"a": 1, "b": 0, "m": 2}) is strata[0]
    assert holder(strata, {"a": "-b"}) is holder(strata, {"a": 1, "b": -1}) is strata[1]
    for special in ({"a": 0, "b": 0}, {"m": 0}):
        assert not any(stratum.contains(special) for stratum in strata)
    assert len(LagrangianSystem(SPRINGS, "x y").strata([])) == 1


@pytest.mark.parametrize(
    "lagrangian, ordinary, special",
    [
        ("x_dot^2 + z^2*(exp(a*x) - exp(x)) + w^2", 3, 1),
        ("x_dot^2 + z*(x - a) + w*sin(x)", 1, 0),
        ("x_dot^2 + z^2*sin(a*t) + w^2", 1, 0),
    ],
)
def test_a_parameter_with_transcendental_special_values_is_kept_generic(
    lagrangian, ordinary, special
):
    system = LagrangianSystem(lagrangian, "x z w", time="t")
    (stratum,) = strata = system.strata()
    assert "kept generic: a" in repr(strata)
    assert stratum.contains({}) and not stratum.contains({"a": special})
    assert outcome(stratum.reduction()) == outcome(system.subs({"a": ordinary}).reduce())
    with pytest.raises(UnsupportedError, match="cannot split on a"):
        system.strata(["a"])


@pytest.mark.parametrize("error", [UnsupportedError, ZeroDivisionError])
def test_a_search_that_fails_keeps_no_parameter_generic(monkeypatch, error):
    search = systems.branches

    def failing(model, **options):
        if model.relations:
            raise error("no search")
        return search(model, **options)

    monkeypatch.setattr(systems, "branches", failing)
    with pytest.raises(error, match="no search"):
        LagrangianSystem("x_dot^2 - (sqrt(k) - b)*z^2", "x z").strata()


def test_an_incomplete_search_is_announced():
    lagrangian = "x_dot^2 + y_dot^2 + y*(z*(x - cos(x)) + w*(exp(x) - 3)) + a*x"
    strata = LagrangianSystem(lagrangian, "x y z w").strata()
    for shown in (repr(strata), latex(strata), strata._repr_html_()):
        assert "transcendental equations may give further branches" in shown
    assert "further branches" not in repr(catalog.compound_spring().strata())


def test_a_root_is_not_negative():
    strata = LagrangianSystem("x_dot^2 + y_dot^2 + z*(sqrt(x^2 + y^2) - R)", "x y z").strata()
    assert strata[0].contains({"R": 2}) and not strata[0].contains({"R": -2})
    assert "signs were assumed" in repr(strata)


def test_polynomials_in_polynomials_out():
    ring = QQ["x, y, p, a, b"]
    x, y, p, a, b = ring.gens()
    system = LagrangianSystem.first_order([p, p, 0], p**2 + a * x**2 + b * y**2, [x, y, p])
    stratum = holder(system.strata([a, b]), {a: 1, b: -1})
    assert (stratum.equations(), stratum.inequations()) == ([a + b], [a])
    assert stratum.equations()[0].parent() is ring


def test_the_strata_are_an_immutable_sequence():
    strata = catalog.compound_spring().strata()
    assert isinstance(strata, Sequence)
    assert list(strata[1:]) == list(strata)[1:] and strata.index(strata[-1]) == 2
    with pytest.raises(TypeError):
        strata[0] = strata[1]
    strata[1].equations().clear()
    assert strata[1].equations()


def test_display():
    strata = LagrangianSystem("x_dot^2/m - a*z - b*w + k*x", "x z w").strata("a, b, m")
    for shown in (strata, strata[0]):
        assert r"\left(a, b\right) \neq 0" in latex(shown)
        assert "inconsistent" in shown._repr_html_() and "<table" in shown._repr_html_()
    assert repr(strata).splitlines()[-1] == "kept generic: k"


def test_bad_arguments():
    system = LagrangianSystem(SPRINGS + " + t*x", "x y", time="t")
    for parameters in (["x"], ["t"], "a c", ["a + b"], 3):
        with pytest.raises(InputError):
            system.strata(parameters)
    for values in ({"c": 1}, [1, 2], {"x": 0}):
        with pytest.raises(InputError):
            system.strata([])[0].contains(values)


def test_sage_works_after_a_timeout():
    system = catalog.particle_on_sphere()
    with pytest.raises(LimitError, match="pass a list of the parameters"):
        system.strata(timeout=0)
    assert len(system.strata()) == 2


@pytest.mark.parametrize(
    "assuming, values",
    [
        ("a + b = 0", {"b": "-a"}),
        (["a = 0", "b = 0"], {"a": 0, "b": 0}),
        ("b = a^2", {"b": "a^2"}),
        ("a*b = 1", {"b": "1/a"}),
        ("m = 0", {"m": 0}),
    ],
)
def test_assuming_agrees_with_substituting(assuming, values):
    system = LagrangianSystem(SPRINGS, "x y")
    assumed, fresh = system.reduce(assuming=assuming), system.subs(values).reduce()
    assert outcome(assumed) == outcome(fresh)
    assert len(assumed.constraints()) == len(fresh.constraints())
    if assumed.status() == "regular":
        difference = assumed.bracket("x", "p_x") - fresh.bracket("x", "p_x")
        assert assumed.on_shell(difference).is_trivial_zero()


def test_assuming_what_cannot_be_solved():
    system = LagrangianSystem("x_dot^2 - (a^2 + b^2 - 1)*z^2", "x z")
    assert system.reduce(assuming="a^2 + b^2 = 1").status() == "gauge"


@pytest.mark.parametrize("assuming", ["a*b = 0", ["a = 0", "a = 1"], "x = 0", "c = 1"])
def test_assuming_refuses_what_is_not_one_case(assuming):
    with pytest.raises(InputError):
        LagrangianSystem(SPRINGS, "x y").reduce(assuming=assuming)


def test_a_pole_is_refused():
    system = catalog.compound_spring()
    for call in (lambda: system.subs({"m": 0}), lambda: system.reduce(assuming="m = 0")):
        with pytest.raises(InputError, match="pole"):
            call()


def test_branches_come_best_first():
    reduction = LagrangianSystem("x_dot^2 + y_dot^2 - z^2*(z - 1)*x", "x y z").reduce()
    freedoms = [branch.degrees_of_freedom() for branch in reduction.branches()]
    assert freedoms == sorted(freedoms, reverse=True)
    assert freedoms[0] == reduction.degrees_of_freedom() == 2 and freedoms[-1] == 1
