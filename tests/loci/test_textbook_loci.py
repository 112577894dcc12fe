"""Constrained models whose loci need more than a Gröbner basis, against closed forms."""

import pytest
from sage.rings.rational_field import QQ

from fj_sage import LagrangianSystem
from fj_sage._loci import pieces

CP1 = (
    "((a_dot + A*b)^2 + (b_dot - A*a)^2 + (c_dot + A*d)^2 + (d_dot - A*c)^2)/2 + s*A"
    " - lam*(a^2 + b^2 + c^2 + d^2 - 1)"
)
CRANK = (
    "J*a_dot^2/2 + K*b_dot^2/2 + m*x_dot^2/2 - k*x^2/2"
    " - lam*(r*cos(a) + l*cos(b) - x) - mu*(r*sin(a) - l*sin(b))"
)


def pendulum(links):
    terms, names = [], []
    for i in range(links):
        dx, dy = (f"({q}{i} - {q}{i - 1})" if i else f"{q}0" for q in "xy")
        terms.append(f"m*(x{i}_dot^2 + y{i}_dot^2)/2 - m*g*y{i} - t{i}*({dx}^2 + {dy}^2 - l^2)/2")
        names += [f"x{i}", f"y{i}", f"t{i}"]
    return LagrangianSystem(" + ".join(terms), names).reduce()


def equations(locus):
    return sorted(", ".join(map(str, part.ideal().gens())) for part in locus.components())


def test_the_double_pendulum_in_parameter_space():
    # On the surface Pf f is 2l⁴ − (r₁·r₂)², which has complex zeros but none with aligned links.
    reduction = pendulum(2)
    assert "the whole space" in repr(reduction.parameter_locus("somewhere"))
    assert equations(reduction.parameter_locus("equilibria")) == ["g"]
    assert equations(reduction.bifurcation_locus()) == ["g"]


def test_the_degenerate_points_of_the_double_pendulum():
    parts = pendulum(2).degeneracy_locus().components()
    rest = {"p_x0": 0, "p_y0": 0, "p_x1": 0, "p_y1": 0, "t0": 0, "t1": 0, "g": 0, "m": 3}
    folded = {**rest, "l": 1, "x0": 1, "y0": 0, "x1": "1 + sqrt(2)", "y1": "sqrt(-1)"}
    straight = {**folded, "x1": 2, "y1": 0}
    (main,) = (part for part in parts if part.contains(folded))
    assert not any(part.contains(straight) for part in parts)
    assert not main.contains({**folded, "t0": 1})
    assert main.contains({**folded, "t0": "sqrt(2)", "t1": QQ(1)})  # Γ annihilates these tensions
    others = [part.ideal() for part in parts if part is not main]
    assert others and all(ideal.ring()("l") in ideal for ideal in others)


UNEQUAL = (
    "m1*(x1_dot^2 + y1_dot^2)/2 + m2*(x2_dot^2 + y2_dot^2)/2 - m1*g*y1 - m2*g*y2"
    " - t1*(x1^2 + y1^2 - l1^2)/2 - t2*((x2 - x1)^2 + (y2 - y1)^2 - l2^2)/2"
)


def test_long_components_are_sketched():
    # On the surface Pf f is m₁l₁²l₂² + m₂(r₁ × r₂)².
    locus = LagrangianSystem(UNEQUAL, "x1 y1 x2 y2 t1 t2").reduce().degeneracy_locus()
    assert "(x2*y1 - x1*y2)^2*m2" in repr(locus) and "\n    l1 != 0, l2 != 0\n" in repr(locus)
    assert r"l_{1} \neq 0" in locus._latex_() and r"l_{1} \neq 0" in locus._repr_html_()
    main, *others = locus.components()
    assert len(others) == 5 and all("l1 = 0" in repr(c) or "l2 = 0" in repr(c) for c in others)
    rest = dict.fromkeys(["p_x1", "p_y1", "p_x2", "p_y2", "t1", "t2", "g"], 0)
    bent = {**rest, "x1": 1, "y1": 0, "x2": 1, "y2": 1, "l1": 1, "l2": 1, "m1": 2, "m2": -2}
    assert locus.contains(bent) and not locus.contains({**bent, "m2": 2})
    assert not any(part.contains(bent) for part in others)


def test_a_sketch_has_the_ideal_of_its_component():
    text = "M*u_dot^2/2 + m*(x_dot^2 + y_dot^2)/2 - m*g*y - k*u^2/2 - lam*((x - u)^2 + y^2 - l^2)"
    main, short = LagrangianSystem(text, "u x y lam").reduce().degeneracy_locus().components()
    assert "l != 0" in repr(main)
    ring = short.ideal().ring()
    null = "(p_x*M - p_u*m)^2 + p_y^2*M^2"
    assert short.ideal() == ring.ideal(["u - x", "y", "l", null])


def test_a_square_is_solved_for():
    text = "m*(x_dot^2 + y_dot^2 + z_dot^2)/2 - m*g*z - lam*(x^2/a^2 + y^2/b^2 + z^2/c^2 - 1)"
    locus = LagrangianSystem(text, "x y z lam").reduce().degeneracy_locus()
    point = {**dict.fromkeys(["p_x", "p_y", "p_z", "z", "lam"], 0), "a": 1, "b": 2, "c": 1}
    point |= {"g": 1, "m": 1, "x": "sqrt(-1/3)"}  # the normal (x/a², y/b²) has no length
    assert len(locus.components()) == 1
    assert locus.contains({**point, "y": "4/sqrt(3)"}) and not locus.contains({**point, "y": 2})


@pytest.mark.parametrize("links, expected", [(2, []), (3, ["l"]), (6, []), (7, ["l"])])
def test_links_of_no_length(links, expected):
    # At l = 0, Γ is tridiagonal with zeros on its diagonal, and so singular if its size is odd.
    assert equations(pendulum(links).parameter_locus()) == expected


def test_a_long_chain_folds_somewhere():
    assert "the whole space" in repr(pendulum(4).parameter_locus("somewhere"))


def test_no_point_is_taken_for_a_fold_that_is_not_there():
    # On a sphere det Γ is a power of the radius.
    text = "(x_dot^2 + y_dot^2 + z_dot^2)/2 - g*z - lam*(x^2 + y^2 + z^2 - l^2)"
    reduction = LagrangianSystem(text, "x y z lam").reduce()
    assert equations(reduction.parameter_locus("somewhere")) == ["l"]


FOUR_BAR = (
    "(x1_dot^2 + y1_dot^2 + x2_dot^2 + y2_dot^2)/2 - t1*(x1^2 + y1^2 - 1)"
    " - t2*((x2 - x1)^2 + (y2 - y1)^2 - 9) - t3*((x2 - d)^2 + y2^2 - c^2)"
)


def test_a_four_bar_linkage_that_is_a_triangle():
    # With one pivot it is a rigid triangle, which is flat or has no moment of inertia.
    reduction = LagrangianSystem(FOUR_BAR, "x1 y1 x2 y2 t1 t2 t3").reduce()
    expected = ["c + 2, d", "c + 4, d", "c - 2, d", "c - 4, d", "d, c^2 + 1"]
    assert equations(reduction.parameter_locus()) == expected
    assert "the whole space" in repr(reduction.parameter_locus("somewhere"))


def test_a_free_linkage_rests_at_its_folds():
    text = (
        "(u_dot^2 + v_dot^2 + w_dot^2)/2 - lam*(a*cos(u) + b*cos(v) + c*cos(w) - d)"
        " - mu*(a*sin(u) + b*sin(v) + c*sin(w))"
    )
    reduction = LagrangianSystem(text, "u v w lam mu").reduce()
    assert "the whole space" in repr(reduction.parameter_locus("equilibria", timeout=60))


def test_cp1_never_degenerates():
    assert not LagrangianSystem(CP1, "a b c d A lam").reduce().parameter_locus().components()


def test_the_slider_crank():
    reduction = LagrangianSystem(CRANK, "a b x lam mu").reduce()
    assert equations(reduction.parameter_locus()) == ["l, r"]


def test_a_constraint_with_a_multiplicity_is_no_force():
    # The Hessian of V is singular along z, which the constraint z = 0 has removed.
    reduction = LagrangianSystem("p*x_dot - p^2/2 - a*x^2/2 - x^4 - z^3", "x p z").reduce()
    assert equations(reduction.bifurcation_locus()) == ["a"]


def potential(text, names):
    kinetic = " + ".join(f"{name}_dot^2/2" for name in names.split())
    return LagrangianSystem(f"{kinetic} - ({text})", names).reduce()


@pytest.mark.parametrize(
    "text, names",
    [
        ("c*u^4 + a*u^2 + b^2*u", "u"),  # weights that are fractions, and a square
        ("k*u^3 + a*u^2*v + b*v^2 + c*v", "u v"),
        ("-w^2*(d + r*sin(u))^2/2 - g*r*cos(u)", "u"),
        ("a*b*u^2 + c*u^3 + a*u", "u"),  # a component where a scaled parameter is zero
    ],
)
def test_scalings_and_cases_give_what_elimination_does(text, names, monkeypatch):
    monkeypatch.setattr(pieces, "_GLANCE", 60)
    expected = equations(potential(text, names).bifurcation_locus())
    monkeypatch.setattr(pieces, "within_seconds", lambda work, seconds: None)
    assert expected and equations(potential(text, names).bifurcation_locus()) == expected


@pytest.mark.parametrize("proof", [True, False])
def test_a_component_that_falls_apart_where_a_parameter_is_one(proof, monkeypatch):
    # The stiffness along v is u³ − b, at u² = a. For a = 1 it vanishes at b = 1 and at b = −1.
    monkeypatch.setattr(pieces, "within_seconds", lambda work, seconds: None)
    reduction = potential("u^3/3 - a*u + (u^3 - b)*v^2/2", "u v")
    assert equations(reduction.bifurcation_locus(proof=proof)) == ["a", "a^3 - b^2"]


def test_a_pendulum_between_two_magnets():
    # At the centre the stiffness along y is k + 2/(1 + h²)^(3/2).
    pulls = "1/sqrt((x - 1)^2 + y^2 + h^2) + 1/sqrt((x + 1)^2 + y^2 + h^2)"
    locus = potential(f"k*(x^2 + y^2)/2 - ({pulls})", "x y").bifurcation_locus(proof=False)
    assert locus.contains({"h": "sqrt(3)", "k": "-1/4"}) and not locus.contains({"h": 1, "k": 1})


def test_a_degenerate_set_on_which_an_exponential_is_fixed_may_be_a_superset():
    # x = y = p_x = 0 is another branch, which meets this one only where 6 p_y² + 1 = 0.
    reduction = LagrangianSystem("x_dot*y_dot - l*(y - x^3) - exp(x) + x", "x y l").reduce()
    assert "may be a superset: e^x" in repr(reduction.degeneracy_locus())
