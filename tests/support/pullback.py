"""A check of charts that shares nothing with the engine: Sage's calculus, at one point."""

from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

PRECISION, TOLERANCE = 200, 1e-30


def assert_canonical(system, reduction, chart, specialize=None, point=None, time=None):
    """Pulled back, the constraints vanish, and a·dξ − V dt − (P dQ − H dt) is closed.

    ``specialize`` removes parameters and arbitrary functions. By default all are about 2.
    """
    new = [SR(z) for z in (*chart.positions(), *chart.momenta())]
    count = len(new) // 2
    assert len(new) == 2 * count == 2 * reduction.degrees_of_freedom()
    defaults = {SR(k): 2 + QQ((i, 7)) for i, k in enumerate(system.parameters())}
    specialize = specialize or (lambda expression: SR(expression).subs(defaults))
    embedding = {SR(x): specialize(image) for x, image in chart.embedding().items()}
    axes = [*new, SR.var(time or "unused_time")]
    numbers = point or [QQ((3 + i, 23)) for i in range(len(axes))]

    def pulled(expression):
        return specialize(expression).subs(embedding)

    def assert_zero(expression):
        value = SR(expression).subs(dict(zip(axes, map(QQ, numbers)))).n(PRECISION)
        assert abs(complex(value)) < TOLERANCE

    for constraint in reduction.constraints():
        assert_zero(pulled(constraint))
    for z, function in chart.coordinates().items():
        assert_zero(pulled(function) - SR(z))
    pairs = [(pulled(a), embedding[SR(x)]) for a, x in zip(system.one_form(), system.variables())]
    form = [sum((a * x.diff(z) for a, x in pairs), SR(0)) for z in axes]
    form[-1] += specialize(chart.hamiltonian()) - pulled(system.potential())
    for i in range(count):
        form[i] -= new[count + i]
    for i, u in enumerate(axes):
        for j in range(i):
            assert_zero(form[j].diff(u) - form[i].diff(axes[j]))


def same(found, expected):
    """Equality at a point where all symbols are positive."""
    difference = SR(found) - SR(expected)
    symbols = sorted(difference.variables(), key=str)
    value = difference.subs({s: QQ((7 + 3 * i, 11)) for i, s in enumerate(symbols)})
    return abs(complex(value.n(PRECISION))) < TOLERANCE
