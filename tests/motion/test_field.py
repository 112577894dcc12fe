"""The compiled field and its Pfaffian, against dense linear algebra."""

import numpy as np
import pytest
from sage.symbolic.ring import SR

from benchmarks.systems import pendulum, ring
from fj_sage import LagrangianSystem
from fj_sage._motion import field
from fj_sage._motion.compiled import Compiled, CompiledSystem
from fj_sage._motion.divisors import BlockPfaffian
from fj_sage._motion.numerics import pfaffian
from fj_sage._motion.specialized import Equations, SpecializedSystem


def test_the_blocks_give_the_pfaffian_up_to_a_constant():
    draw, kinds = np.random.RandomState(1), set()
    for _ in range(150):
        upper = np.triu(draw.rand(10, 10) < 0.2, 1)
        pairs = np.sort(draw.permutation(10).reshape(5, 2))
        upper[pairs[:, 0], pairs[:, 1]] = True
        moving = upper & (draw.rand(10, 10) < 0.4)
        rows, columns = np.nonzero(upper | upper.T)
        blocks = BlockPfaffian(rows, columns, (moving | moving.T)[rows, columns], 10)
        kinds.add(len(blocks._parts))
        fixed, ratios = draw.randn(10, 10) * upper, []
        for _ in range(4):
            half = np.where(moving, draw.randn(10, 10), fixed)
            whole = half - half.T
            (sign, size), (own_sign, own_size) = pfaffian(whole), blocks(whole[rows, columns])
            ratios.append(sign * own_sign * np.exp(size - own_size))
        assert ratios == pytest.approx([ratios[0]] * 4) and ratios[0]
    assert kinds == {0, 1, 2}


@pytest.mark.parametrize("widest", [0, 64], ids=["sparse", "band"])
@pytest.mark.parametrize("given", [pendulum(4), ring(5)], ids=["pendulum", "ring"])
def test_the_field_solves_the_extended_equations(monkeypatch, given, widest):
    monkeypatch.setattr(field, "_WIDEST", widest)
    reduction = LagrangianSystem(*given).reduce()
    values = {repr(p): SR(k + 2) for k, p in enumerate(LagrangianSystem(*given).parameters())}
    system = SpecializedSystem(Equations.of(reduction._chain).at(values))
    rows, scales = system.bordering.rows, system.units.scales
    right = [*system.forces, *[system.ring.zero] * len(system.border)]
    plain, compiled = CompiledSystem(system, right, rows, len(rows)), field.Field(system)
    for point in np.random.RandomState(2).randn(3, len(scales)):
        vector, matrix = plain(point)
        expected = np.linalg.solve(matrix, vector)[: system.size] * scales[-1] / scales[:-1]
        assert compiled(point[-1], point[:-1]) == pytest.approx(expected)


@pytest.mark.parametrize(
    "text",
    [
        "0",
        "3",
        "x^9*y - x/(y + 2)^7",
        "1/(x + y) + x/(x - y)^2 + exp(sin(x)/y)",
        "x/10^200 + sqrt(2)",
    ],
)
def test_compiled_functions_have_their_values(text):
    expression, (x, y) = SR(text), SR.var("x, y")
    system = SpecializedSystem(Equations(["x", "y"], "t", None, {"extra": [expression]}))
    units = system.calibrate([(system.ring.gen(0), 40.0), (system.ring.gen(1), 0.01)])
    (value,) = Compiled(system, system.extra)(np.array([0.75, 0.5, 0]) / units.scales)
    assert value == pytest.approx(float(expression.subs({x: SR(3) / 4, y: SR(1) / 2})))
