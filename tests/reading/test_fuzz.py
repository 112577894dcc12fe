"""Seeded fuzzing of both parsers. FJ_FUZZ sets the number of texts, for a longer run."""

import os
import random
from fractions import Fraction

import pytest

import fj_sage as fj
from fj_sage._reading.reading import read_lagrangian, read_wolfram
from fj_sage._reading.saved.expressions import from_plain, to_plain

ROUNDS = int(os.environ.get("FJ_FUZZ", "1500"))
NOISE = [
    *"()[]{},;=.+-*/^'_ \n\\|`\"<²⁻½₁ẋθϕх√\u0307\u0308\x00\ud800①ⁿ",
    *["**", "(*", "*)", "1e", "*^", "D[", "_dot", "L =", "9^9", "\\[Phi]", "OverDot", "diff"],
]
LEAVES = ["x", "y", "x'", "y_ddot", "m", "t", "e", "0", "1", "2", "(-1)", "0.5", "999", "(1/3)"]
SHARED = ["# + #", "# - #", "#*#", "#/(#)", "(#)^(#)", "(#)²", "-(#)", "(#) (#)", "(#)'"]
DIALECTS = {
    "text": (
        lambda text: read_lagrangian(text, "x y", "t", strict=False),
        [*LEAVES, "pi", "x(t)", "sqrt(-1)"],
        [f"{f}(#)" for f in ("sin", "tan", "exp", "log", "sqrt", "atanh", "acosh", "coth", "dot")]
        + ["V(#,)", "V'(#)", "U(#, #)", "diff(#, #)", "D[0](V)(#)", "log(#, #)", "dot(#, #)"],
    ),
    "wolfram": (
        lambda text: read_wolfram(text, "x[t] y", "{x, y}"),
        [*LEAVES, "Pi", "I", "E", "x[t]", "Derivative[1][x]", "Subscript[k, 1]"],
        [f"{f}[#]" for f in ("Sin", "Csc", "Exp", "Log", "Sqrt", "ArcTan", "ArcSinh", "V", "V'")]
        + ["D[#, #]", "D[#, {x, 2}]", "Derivative[1, 0][U][#, #]", "Power[#, #]", "x[#]"],
    ),
}


def grow(rng, leaves, forms, depth):
    if not depth or rng.random() < 0.2:
        return rng.choice(leaves)
    first, *rest = rng.choice(forms).split("#")
    return first + "".join(grow(rng, leaves, forms, depth - 1) + piece for piece in rest)


def damage(rng, text):
    for _ in range(rng.choice([0, 0, 1, 3])):
        at = rng.randrange(len(text) + 1)
        text = text[:at] + rng.choice(NOISE) * rng.randrange(2) + text[at + rng.randrange(3) :]
    return text


@pytest.mark.parametrize("dialect", DIALECTS)
def test_only_our_errors_come_out(dialect):
    read, leaves, forms = DIALECTS[dialect]
    rng, accepted = random.Random(dialect), 0
    for _ in range(ROUNDS):
        text = damage(rng, grow(rng, leaves, 2 * SHARED + forms, rng.randrange(1, 5)))
        try:
            lagrangian = read(text).lagrangian
        except fj.FJError:
            continue
        except Exception as error:
            raise AssertionError(ascii(text)) from error
        accepted += 1
        difference = from_plain(to_plain(lagrangian)) - lagrangian
        assert difference.is_trivial_zero() or difference.expand().is_trivial_zero(), ascii(text)
    assert ROUNDS / 5 < accepted < ROUNDS * 4 / 5


def test_arithmetic_agrees_with_fractions():
    """Texts with as few brackets as precedence allows, against values computed beside them."""
    rng = random.Random(0)

    def make(depth):
        if not depth:
            n = rng.randrange(1, 9)
            return str(n), Fraction(n), 3
        (a, u, left), (b, v, right) = make(depth - 1), make(rng.randrange(depth))
        sign = rng.choice("+-*/^" if v else "+-*^")
        if sign == "^":
            return f"{a if left == 3 else f'({a})'}^2", u**2, 2
        level = int(sign in "*/")
        text = f"{a if left >= level else f'({a})'} {sign} {b if right > level else f'({b})'}"
        return text, {"+": u + v, "-": u - v, "*": u * v, "/": v and u / v}[sign], level

    for _ in range(200):
        text, value, _ = make(4)
        assert str(read_lagrangian(text, "x", strict=False).lagrangian) == str(value), text
        assert str(read_wolfram(f"x + {text}", "x", "{x}").lagrangian) == str(value), text
