"""Loci from modular slices, against elimination, closed forms and folds found numerically."""

import pytest
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from fj_sage import InputError, LagrangianSystem, LimitError
from fj_sage._loci import images, msolve, slices
from fj_sage._loci.lifting import lifted
from fj_sage._runtime.children import in_child

WHIRLING = "-w*(sin(u)^2 + (sin(u) + l*sin(v))^2)/2 - 2*cos(u) - l*cos(v)"
ZEEMAN = "(sqrt(17 + 8*cos(u)) - 2)^2/2 + (sqrt((cos(u) - a)^2 + (sin(u) - b)^2) - 2)^2/2"
DUFFING = "a*(u^2 + v^2)/2 + (u^4 + v^4)/4 + (u - v)^2/2 - h*u"

needs_msolve = pytest.mark.skipif(msolve.program() is None, reason="msolve is not installed")


def moving(potential):
    names = ["u", "v"] if "v" in potential else ["u"]
    kinetic = " + ".join(f"{name}_dot^2/2" for name in names)
    return LagrangianSystem(f"{kinetic} - ({potential})", names).reduce()


def primes(locus):
    return sorted(sorted(map(str, part.ideal().groebner_basis())) for part in locus.components())


def assert_folds(locus, second, folds):
    """On each line where one parameter is fixed, the locus changes its sign at the given values."""
    (polynomial,) = locus.ideal().gens()
    ring = PolynomialRing(QQ, "x")
    for line, values in folds.items():
        names = polynomial.parent().variable_names()
        on_line = polynomial([ring(QQ(line)) if name == second else ring.gen() for name in names])
        on_line //= on_line.gcd(on_line.derivative())
        for value in map(QQ, values):
            assert on_line(value - QQ("1/1000000")) * on_line(value + QQ("1/1000000")) < 0


@pytest.mark.parametrize(
    "potential",
    [
        DUFFING,
        "k*(sqrt(b^2 + u^2) - l)^2 + P*u",  # von Mises's truss
        "-w^2*sin(u)^2/2 - g*cos(u)",  # a bead on a hoop
        "u^4/4 + 123456789012345678901*a*u^2/98765432109 + 7^40*b*u",
        "u^5 + a*u^3 + b*u^2 + c*u",
        "u^4/4 + sin(a)*u^2 + sqrt(2)*b*u",
        "a*b*u^2 + u^4",
        "a*u^2 + u",
        "a*(u - v)^2",
        "(a - 2)*(u^3/3 - u) + (b - 3)*(u^2/2 - u)",
    ],
)
def test_interpolation_agrees_with_elimination(potential):
    reduction = moving(potential)
    proved = reduction.bifurcation_locus()
    assert primes(reduction.bifurcation_locus(proof=False)) == primes(proved)
    assert "not proved" not in repr(proved)


@pytest.mark.parametrize("where", ["everywhere", "somewhere", "equilibria"])
def test_every_kind_of_locus_takes_proof(where):
    lagrangian = "p*x_dot - p^2/2 - x^2/2 - c*x*z - z^4/4 - a*z^2/2 - b*z"
    reduction = LagrangianSystem(lagrangian, "x p z").reduce()
    found = reduction.parameter_locus(where, proof=False)
    assert primes(found) == primes(reduction.parameter_locus(where))
    assert primes(reduction.degeneracy_locus(proof=False)) == primes(reduction.degeneracy_locus())


@pytest.mark.parametrize("first", ["5*a - 2", "5*a - c^2"])
def test_a_component_of_lower_dimension_is_found(first):
    ring = PolynomialRing(QQ, "x, a, b, c")
    x, a, b, _ = ring.gens()
    lower = [ring(first), b - 3]
    equations = [g * h for g in (x**3 + a * x + b, 3 * x**2 + a) for h in lower]
    found = in_child(lambda: images.image(equations, [], {1, 2, 3}, False))
    assert not found.is_proved
    assert found.ideals[0] == [4 * a**3 + 27 * b**2]
    assert ring.ideal(found.ideals[1]).radical() == ring.ideal(lower)


def test_a_proof_finds_an_isolated_point():
    ring = PolynomialRing(QQ, "x, a, b")
    x, a, b = ring.gens()
    # The matrix of a and b has the determinant 1, so only a = b = 0 is left.
    family = slices.Family([a + b * x, a * x + b * (x**2 + 1)], [], {1, 2})
    surface, lower = in_child(lambda: images._verified(family)).ideals
    assert surface == [1] and ring.ideal(lower) == ring.ideal(a, b)


def test_a_probable_locus_says_so_and_is_the_same_each_time():
    first, second = (moving(DUFFING).bifurcation_locus(proof=False) for _ in range(2))
    assert "not proved" in repr(first) and "not proved" in first._repr_html_()
    assert "not proved" in repr(first.components()[0])
    assert first.ideal().gens() == second.ideal().gens()


def test_the_whirling_pendulum_is_interpolated_and_then_proved():
    reduction = moving(WHIRLING)
    proved = reduction.bifurcation_locus()
    assert "not proved" not in repr(proved)
    assert primes(proved) == primes(reduction.bifurcation_locus(proof=False))
    folds = {"3/4": [0.6666667, 1.3333333, 2, 4], "3/2": [0.4648162, 0.8685171, 2.8685171]}
    assert_folds(proved, "l", folds)


def test_a_wrong_hypersurface_is_never_proved(monkeypatch):
    x, a, b = PolynomialRing(QQ, "x, a, b").gens()
    family = slices.Family([x**3 + a * x + b, 3 * x**2 + a], [], {1, 2})
    assert in_child(lambda: images._verified(family)).ideals[0] == [4 * a**3 + 27 * b**2]
    monkeypatch.setattr(images, "_hypersurface", lambda *_, **__: family.down(a**3 + 7 * b**2))
    assert in_child(lambda: images._verified(family)) is None


@needs_msolve
@pytest.mark.parametrize("potential", [DUFFING, WHIRLING])
def test_msolve_and_singular_give_the_same_slices(potential, monkeypatch):
    def checked(family, prime, lines, model):
        answers = []
        monkeypatch.setattr(msolve, "eliminants", lambda *given: note(answers, solve(*given)))
        found = eliminants(family, prime, lines, model)
        assert [g and slices.squarefree(g) for g in answers] == found
        assert found == [family.slice(prime, line).eliminant for line in lines]
        return found

    def note(answers, new):
        answers += new
        return new

    solve, eliminants = msolve.eliminants, slices.Family.eliminants
    monkeypatch.setattr(slices, "_MANY_SOLUTIONS", 1)
    monkeypatch.setattr(slices.Family, "eliminants", checked)
    assert "not proved" in repr(moving(potential).bifurcation_locus(proof=False))


def test_singular_takes_over_if_msolve_fails(monkeypatch):
    monkeypatch.setattr(slices, "_MANY_SOLUTIONS", 1)
    monkeypatch.setattr(msolve, "program", lambda: "false")
    reduction = moving(DUFFING)
    assert primes(reduction.bifurcation_locus(proof=False)) == primes(reduction.bifurcation_locus())


@needs_msolve
def test_zeemans_machine():
    folds = {"1/10": [3.0612023, 4.7322758], "3/10": [3.3113854, 4.5372871]}
    assert_folds(moving(ZEEMAN).bifurcation_locus(proof=False), "b", folds)


def test_lifting_survives_an_unlucky_prime():
    wanted = {0: QQ(3**200) / 7**20, 1: QQ(next(slices.moduli())), 2: QQ(-5) / 7**20, 3: QQ(1)}

    def image(prime):
        return {key: int(c % prime) for key, c in wanted.items() if c % prime}

    def is_right(candidate, prime):
        return {key: c % prime for key, c in candidate.items()} == image(prime)

    assert lifted(image, is_right, slices.moduli()) == wanted
    assert lifted(image, lambda *_: False, slices.moduli()) is None


def test_other_ways_are_named():
    with pytest.raises(LimitError, match=r"timeout.*proof=False.*stability_chart\(\)"):
        moving(ZEEMAN).bifurcation_locus(timeout=0.2)
    squid = moving("-cos(u) - cos(v) - j*(u + v) + (u - v - f)^2/4").bifurcation_locus()
    assert "the whole space" in repr(squid)
    assert "proof=False" in repr(squid) and "stability_chart()" in repr(squid)
    assert "stability_chart()" not in repr(moving("a*cos(u - v)").bifurcation_locus())
    with pytest.raises(InputError, match="proof must be True or False"):
        moving(DUFFING).bifurcation_locus(proof="no")
