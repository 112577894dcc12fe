"""Field theories with known answers, and a variational calculus written apart from the engine."""

import json
from functools import cache
from pathlib import Path

from sage.symbolic.operators import FDerivativeOperator
from sage.symbolic.ring import SR

from fj_sage import FieldTheory

_FILE = Path(__file__).parents[1] / "data/known_theories.json"
KNOWN = {case["name"]: case for case in json.loads(_FILE.read_text("utf-8"))}


def named(*kinds):
    return [name for name, case in KNOWN.items() if case["kind"] in kinds]


@cache
def theory(name):
    case = KNOWN[name]
    options = {key: case[key] for key in ("spacetime", "indices", "where") if key in case}
    return FieldTheory(case["lagrangian"], case["fields"], **options)


@cache
def reduction(name):
    return theory(name).reduce(nonzero=KNOWN[name].get("nonzero", ()))


def counts(result):
    return result.status(), result.degrees_of_freedom(), len(result.gauge_directions())


class Calculus:
    """Expressions in plain symbols, one for each derivative of some functions of spacetime."""

    def __init__(self, functions):
        self.functions = {str(f.operator()): f for f in functions}
        self.axes = functions[0].operands()
        self.meanings = {}

    def jet(self, name, orders):
        symbol = SR.symbol(f"j_{name}_{''.join(map(str, orders))}")
        self.meanings[symbol] = name, tuple(orders)
        return symbol

    def flat(self, expression):
        expression = SR(expression)
        head, slots = expression.operator(), []
        if isinstance(head, FDerivativeOperator) and str(head.function()) in self.functions:
            head, slots = head.function(), list(head.parameter_set())
        if str(head) in self.functions:
            return self.jet(str(head), [slots.count(k) for k in range(len(self.axes))])
        return head(*map(self.flat, expression.operands())) if head else expression

    def held(self, expression):
        return [(v, *self.meanings[v]) for v in expression.variables() if v in self.meanings]

    def whole(self, expression):
        values = {}
        for symbol, name, orders in self.held(expression):
            steps = [x for x, count in zip(self.axes, orders) for _ in range(count)]
            values[symbol] = self.functions[name].diff(*steps) if steps else self.functions[name]
        return expression.subs(values)

    def derivative(self, expression, orders):
        for axis in (k for k, count in enumerate(orders) for _ in range(count)):
            terms = (
                expression.diff(v) * self.jet(name, [n + (k == axis) for k, n in enumerate(own)])
                for v, name, own in self.held(expression)
            )
            expression = sum(terms, expression.diff(self.axes[axis]))
        return expression

    def euler(self, density, name):
        own = ((v, orders) for v, other, orders in self.held(density) if other == name)
        return sum(((-1) ** sum(o) * self.derivative(density.diff(v), o) for v, o in own), SR(0))

    def act(self, symbol, function):
        """A local operator, given by its symbol, on a flat expression."""
        terms = [((), self.flat(symbol).expand())]
        for x in self.axes:
            d = SR.symbol(f"D_{x}")
            terms = [((*o, int(k)), SR(c)) for o, e in terms for c, k in e.coefficients(d)]
        return sum((c * self.derivative(function, o) for o, c in terms), SR(0))
