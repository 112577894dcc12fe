"""What a locus offers: its variety, membership, real points, plots, and its limits."""

import os
import re
import signal
import threading

import pytest
from sage.misc.latex import latex
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from fj_sage import (
    DegenerateError,
    InputError,
    LagrangianSystem,
    LimitError,
    UnsupportedError,
    catalog,
)
from fj_sage._loci import qepcad

CUSP = "z^4/4 + a*z^2/2 + b*z"


def reduced(potential):
    return LagrangianSystem(f"p*x_dot - p^2/2 - x^2/2 - ({potential})", "x p z").reduce()


def zeros_of(expression):
    return reduced(f"({expression})*z^2").parameter_locus()


@pytest.mark.parametrize("name", ["θ", "size", "phi", "lambda", "ring", "ψ_1", "é", "_a", "psi"])
def test_no_name_breaks_the_variety(name):
    found = zeros_of(f"({name}^2 - 2)*({name} - size_)*size_")
    variety = found.variety()
    assert (variety.dimension(), len(variety.irreducible_components())) == (1, 3)
    assert found.ideal().radical() == found.ideal()
    assert sorted(map(str, found.coordinates().values())) == sorted([name, "size_"])
    assert found.contains({name: 5, "size_": 5}) and not found.contains({name: 5, "size_": 4})


def test_the_space_of_no_parameter():
    reduction = reduced("z^3/3 + x*z")
    for where, dimension in (("everywhere", -1), ("somewhere", 0)):
        found = reduction.parameter_locus(where)
        assert found.variety().dimension() == dimension
        assert len(found.variety().irreducible_components()) == dimension + 1
        assert found.contains({}) == (dimension == 0)


def test_the_ideal_is_that_of_the_union():
    found = reduced(f"(a - 1)*({CUSP})").parameter_locus()
    a, b = found.ideal().ring().gens()
    assert found.ideal() == a.parent().ideal(a * (a - 1), b * (a - 1))


def test_an_angle_counts_once_in_the_dimension():
    variety = catalog.pendulum_two_springs().reduce().degeneracy_locus().variety()
    assert variety.dimension() == 5 + 5 - 1


def test_membership_is_exact():
    found = zeros_of("(a - sqrt(2))*(b - cos(c))")
    assert found.contains({"a": "sqrt(8)/2", "b": 0, "c": 0})
    assert not found.contains({"a": "-sqrt(2)", "b": 0, "c": 0})
    assert not found.contains({"a": 1.4142135623730951, "b": 0, "c": 0})
    assert found.contains({SR.var("a"): 0, "b": "1/2", "c": "pi/3"})
    assert found.contains({"a": 0, "b": "1 - 2*sin(u)^2", "c": "2*u"})


def test_arbitrary_functions_go_by_their_coordinates():
    found = reduced("V(x, z)").degeneracy_locus()
    assert found.contains({"V_z": 0, "V_zz": 0}) and not found.contains({"V_z": 0, "V_zz": 1})


@pytest.mark.parametrize(
    "values, word", [({"a": 0}, "b"), ({"a": 0, "b": 0, "bb": 1}, "bb"), ([0, 0], "dictionary")]
)
def test_bad_values_are_named(values, word):
    with pytest.raises(InputError, match=word):
        reduced(CUSP).parameter_locus().contains(values)


def test_displays():
    found = zeros_of("(θ - cos(a))*b")
    assert r"\cup" in latex(found) and r"\cos" in latex(found)
    assert "2 components" in found._repr_html_() and "<code>theta</code>" in found._repr_html_()
    assert latex(zeros_of("1")) == r"\emptyset"


def heavy():
    """Its folds are the discriminant of a general polynomial of degree 14."""
    return reduced(" + ".join(f"c{i}*z^{i}" for i in range(1, 16)))


def assert_singular_works():
    x, y = PolynomialRing(QQ, "x, y").gens()
    assert x.parent().ideal(x * y - 1, x - y).groebner_basis() == [y**2 - 1, x - y]
    assert len(x.parent().ideal(x * y).minimal_associated_primes()) == 2
    assert len(reduced(CUSP).parameter_locus().components()) == 1


def test_sage_works_after_a_timeout_and_after_an_interrupt():
    reduction = heavy()
    with pytest.raises(LimitError, match="parameter locus"):
        reduction.parameter_locus("somewhere", timeout=0.3)
    assert_singular_works()
    timer = threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        reduction.parameter_locus("somewhere", timeout=60)
    timer.join()
    assert_singular_works()


needs_qepcad = pytest.mark.skipif(
    qepcad._program() is None and not os.environ.get("CI"), reason="QEPCAD is not installed"
)


def satisfied(alternatives, **values):
    def holds(condition):
        return condition.operator()(QQ(condition.lhs().subs(**values)), 0)

    return any(all(map(holds, conditions)) for conditions in alternatives)


@needs_qepcad
@pytest.mark.parametrize(
    "potential, expected",
    [
        ("z^4/4 + a*z^2/2 + b*x*z + x*z", lambda a, b: a <= 0 and (b != -1 or a == 0)),
        ("a*z^2/2 + b*cos(z) + x*z", lambda a, b: a * a <= b * b),
        ("a*z^2/2 + b*exp(z) + x*z", lambda a, b: a * b < 0 or a == b == 0),
        # a + b/(1 + z²)^(3/2) = 0, with the positive root
        ("a*z^2/2 + b*sqrt(1 + z^2) + x*z", lambda a, b: a == -b or a * (a + b) < 0),
        (CUSP, lambda a, b: 4 * a**3 + 27 * b * b == 0),
    ],
)
def test_real_conditions(potential, expected):
    found = reduced(potential).parameter_locus("somewhere").real_conditions()
    for a in range(-3, 3):
        for b in range(-2, 3):
            assert satisfied(found, a=a, b=b) == expected(a, b), (a, b, found)


@needs_qepcad
def test_real_conditions_that_hold_always_or_never():
    assert reduced("z^4/4 - z^2/2 + x*z").parameter_locus("somewhere").real_conditions() == [[]]
    assert reduced("z^4/4 + z^2/2 + x*z").parameter_locus("somewhere").real_conditions() == []
    assert zeros_of("a^2 + 1").real_conditions() == []


@needs_qepcad
def test_real_conditions_refuse_what_they_cannot_decide():
    with pytest.raises(UnsupportedError, match="cos"):
        reduced("z^2/2 + a*cos(z)").parameter_locus("somewhere").real_conditions()
    with pytest.raises(DegenerateError, match="parameter_locus"):
        reduced(CUSP).degeneracy_locus().real_conditions()
    with pytest.raises(LimitError):
        catalog.benchmark_3().reduce().bifurcation_locus().real_conditions(timeout=0.5)


def test_a_missing_qepcad_is_explained(monkeypatch):
    monkeypatch.setattr(qepcad, "_program", lambda: None)
    with pytest.raises(UnsupportedError, match="pip install passagemath-qepcad"):
        reduced(CUSP).parameter_locus().real_conditions()


def dots(picture):
    parts = (part for part in picture if type(part).__name__ == "Point")
    return sorted((round(x, 4), round(y, 4)) for p in parts for x, y in zip(p.xdata, p.ydata))


def leaves(picture):
    return (
        [leaf for part in picture.all for leaf in leaves(part)]
        if hasattr(picture, "all")
        else [picture]
    )


def test_a_plot_shows_curves_and_isolated_points(tmp_path):
    picture = zeros_of("(b^2 - a^2*(a - 1))*((a + 1)^2 + (b - c)^2)").plot(values={"c": 1})
    assert dots(picture) == [(-1, 1), (0, 0)]
    assert sum(type(part).__name__ == "ContourPlot" for part in picture) == 1
    assert sum(bool(part.options().get("legend_label")) for part in picture) == 2
    assert picture.axes_labels() == ("$a$", "$b$")
    assert re.fullmatch(r"Parameter locus \(\w+\) at c = 1", picture._extra_kwds["title"])
    picture.save(str(tmp_path / "locus.png"))


def test_plots_of_other_dimensions():
    assert dots(reduced(CUSP).parameter_locus().plot()) == [(0, 0)]
    assert dots(zeros_of("(4*a^2 - 1)*(a - 3)").plot()) == [(-0.5, 0), (0.5, 0)]
    assert dots(zeros_of("1 + 0*a").plot(("x", 0, 1))) == []
    curve = reduced("z^5/5 + a*z^3/3 + b*z^2/2 + c*z").parameter_locus().plot(plot_points=5)
    points = [part.loc for part in leaves(curve) if type(part).__name__ == "Point"]
    assert len(points) > 50 and all(abs(b) + abs(a * a - 4 * c) < 1e-5 for a, b, c in points)


@pytest.mark.parametrize(
    "ranges, options, word",
    [
        ([("a", 0, 1)], {}, "b too"),
        ([("a", 1, 0), "b"], {}, "low to high"),
        ([("a", 0, "b"), "b"], {}, "real numbers"),
        ([("a", 0), "b"], {}, "a range"),
        (["a", "a"], {}, "more than one"),
        (["a", "b"], {"values": {"a": 1}}, "more than one"),
        (["a", "q"], {}, "q is not"),
        ([], {"plot_points": 1}, "plot_points"),
    ],
)
def test_bad_plots_are_refused(ranges, options, word):
    with pytest.raises(InputError, match=word):
        reduced(CUSP).parameter_locus().plot(*ranges, **options)
