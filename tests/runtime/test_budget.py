"""Time limits, interrupts and progress."""

import gc
import io
import os
import signal
import sys
import threading
from decimal import Decimal

import pytest
from sage.rings.ideal import Cyclic
from sage.rings.integer import Integer
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from benchmarks import systems
from fj_sage import FJError, InputError, LagrangianSystem, LimitError, catalog
from fj_sage._algebra import polynomials
from fj_sage._runtime import budget as _budget
from fj_sage._runtime.budget import budget, checkpoint
from fj_sage._runtime.children import in_child


def endless_basis():
    return in_child(lambda: len(Cyclic(PolynomialRing(QQ, 10, "x")).groebner_basis()))


def assert_sage_works():
    x, y = PolynomialRing(QQ, "x, y").gens()
    assert len(x.parent().ideal(x * y * (x - 1)).minimal_associated_primes()) == 3
    assert catalog.benchmark_3().reduce().degrees_of_freedom() == 3


def test_a_timeout_in_singular_leaves_sage_working():
    with pytest.raises(LimitError, match="timeout"), budget("a basis", 0.3):
        endless_basis()
    assert_sage_works()


def test_an_interrupt_in_singular_leaves_sage_working():
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        endless_basis()
    assert_sage_works()


def test_a_reduction_can_be_used_after_a_timeout():
    reduction = LagrangianSystem(*systems.pendulum(9)).reduce()
    with pytest.raises(LimitError, match="inverting"):
        reduction.inverse_extended_matrix(timeout=0.3)
    assert reduction.bracket("x0", "y0").is_trivial_zero()
    assert_sage_works()


def test_a_timeout_that_is_kept_does_not_make_integers_collect_garbage():
    with pytest.raises(LimitError) as kept, budget("a power", 0):
        Integer(3) ** 10**9
    collections = gc.get_stats()[2]["collections"]
    assert sum(Integer(10**6 + k) for k in range(5)) == 5 * 10**6 + 10
    assert gc.get_stats()[2]["collections"] <= collections + 1 and kept.value.__context__


def test_an_inner_limit_cannot_outlast_an_outer_one():
    with pytest.raises(LimitError, match="outer"), budget("outer", 0), budget("inner", 1000):
        checkpoint()
    checkpoint()


@pytest.mark.parametrize(
    "timeout",
    [-1, "3", b"3", True, float("nan"), [], 1j, SR("x"), SR("I"), -(10**5000), Decimal("sNaN")],
    ids=lambda timeout: type(timeout).__name__,
)
def test_a_bad_timeout(timeout):
    with pytest.raises(InputError, match="timeout"):
        catalog.benchmark_1().reduce(timeout=timeout)


@pytest.mark.parametrize(
    "timeout",
    [10**400, QQ(10) ** 400, 1e300, 10**8 - 1, float("inf"), SR.pi() * 100],
    ids=lambda timeout: type(timeout).__name__,
)
def test_a_timeout_can_be_huge(timeout):
    assert catalog.benchmark_1().reduce(timeout=timeout).status() == "regular"


def test_a_child_that_fails_or_dies():
    with pytest.raises(RuntimeError, match=r"(?s)1 // 0.*ZeroDivisionError") as caught:
        in_child(lambda: 1 // 0)
    assert not isinstance(caught.value, FJError)
    with pytest.raises(RuntimeError, match="(?i)pickle"):
        in_child(lambda: lambda: 0)
    with pytest.raises(LimitError, match="died"):
        in_child(lambda: os._exit(1))


@pytest.mark.parametrize("is_terminal", [True, False])
def test_progress_shows_on_a_terminal_alone(monkeypatch, is_terminal):
    stream = io.StringIO()
    stream.isatty = lambda: is_terminal
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr(_budget, "QUIET_SECONDS", 0)
    catalog.benchmark_1().reduce()
    shown = stream.getvalue()
    assert ("the reduction: " in shown and shown.endswith(" \r")) if is_terminal else not shown


def test_a_long_product_is_right_and_can_be_stopped(monkeypatch):
    x, y = PolynomialRing(QQ, "x, y").gens()
    left, right = (x + y + 1) ** 5, (x - 2 * y + 3) ** 4
    monkeypatch.setattr(polynomials, "_LONG", 10)
    monkeypatch.setattr(polynomials, "_SLICE", 50)
    assert polynomials.times(left, right) == left * right
    with pytest.raises(LimitError), budget("a product", 0):
        polynomials.times(left, right)
