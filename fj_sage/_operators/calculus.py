"""Linear differential operators Σ c_α ∂^α, with their coefficients on the left.

They do not commute: ∂c = c∂ + (∂c). The formal adjoint is (c∂^α)† = (−∂)^α c. The linearization
of a function F of the jets is the row of operators D_F = Σ (∂F/∂u_α) ∂^α, one for each variable u,
and its variational derivative is δF/δu = D_F† 1.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence

from .._algebra.fractions import Fraction
from .._algebra.sparse import primitive
from .jet_ring import JetRing, Order, raised

Operator = dict[Order, Fraction]  # a missing coefficient is zero
Row = dict[int, Operator]  # by column


def order_of(operator: Operator) -> int:
    return max(map(sum, operator))


def row_order(row: Row) -> int:
    return max(map(order_of, row.values()), default=0)


def total(jets: JetRing, summands: Iterable[Operator]) -> Operator:
    parts: dict[Order, list[Fraction]] = {}
    for operator in summands:
        for order, coefficient in operator.items():
            parts.setdefault(order, []).append(coefficient)
    sums = ((a, cs[0] if len(cs) == 1 else jets.ring.sum(cs)) for a, cs in parts.items())
    return {order: coefficient for order, coefficient in sums if coefficient}


def row_total(jets: JetRing, summands: Iterable[Row]) -> Row:
    parts: dict[int, list[Operator]] = {}
    for row in summands:
        for column, operator in row.items():
            parts.setdefault(column, []).append(operator)
    sums = ((j, ops[0] if len(ops) == 1 else total(jets, ops)) for j, ops in parts.items())
    return {column: operator for column, operator in sums if operator}


def mapped(row: Row, change: Callable[[Fraction], Fraction]) -> Row:
    """The row with each coefficient changed."""
    changed = {j: {a: v for a, c in op.items() if (v := change(c))} for j, op in row.items()}
    return {column: operator for column, operator in changed.items() if operator}


def negated(row: Row) -> Row:
    return mapped(row, Fraction.__neg__)


def coefficients(rows: Iterable[Row]) -> Iterable[Fraction]:
    return (c for row in rows for operator in row.values() for c in operator.values())


def is_constant(jets: JetRing, rows: Iterable[Row]) -> bool:
    return not any(map(jets.moving, coefficients(rows)))


def derived(jets: JetRing, order: Order, operator: Operator) -> Operator:
    """∂^α applied after an operator."""
    for axis, count in enumerate(order):
        for _ in range(count):
            shifted = {raised(a, axis): c for a, c in operator.items()}
            changes = {a: d for a, c in operator.items() if (d := jets.derivative(c, axis))}
            operator = total(jets, [shifted, changes]) if changes else shifted
    return operator


def compose(jets: JetRing, left: Operator, right: Operator) -> Operator:
    terms = ({b: c * d for b, d in derived(jets, a, right).items()} for a, c in left.items())
    return total(jets, terms)


def after(jets: JetRing, left: Operator, row: Row) -> Row:
    """An operator applied after each entry of a row."""
    return {j: entry for j, operator in row.items() if (entry := compose(jets, left, operator))}


def combination(jets: JetRing, weights: Row, rows: Sequence[Row]) -> Row:
    """A row times a matrix."""
    return row_total(jets, (after(jets, weight, rows[i]) for i, weight in weights.items()))


def adjoint(jets: JetRing, operator: Operator) -> Operator:
    zero = jets.no_derivative
    terms = (derived(jets, a, {zero: -c if sum(a) % 2 else c}) for a, c in operator.items())
    return total(jets, terms)


def adjoint_matrix(jets: JetRing, rows: Sequence[Row], width: int) -> list[Row]:
    columns: list[Row] = [{} for _ in range(width)]
    for i, row in enumerate(rows):
        for j, operator in row.items():
            columns[j][i] = adjoint(jets, operator)
    return columns


def pairing(jets: JetRing, left: Row, right: Row) -> Operator:
    """One row times the adjoint of another."""
    shared = (j for j in left if j in right)
    return total(jets, (compose(jets, left[j], adjoint(jets, right[j])) for j in shared))


def apply(jets: JetRing, row: Row, functions: Callable[[int], Fraction]) -> Fraction:
    """A row of operators, acting on a column of functions."""
    return jets.ring.sum(
        c * jets.derivatives(functions(j), a) for j, op in row.items() for a, c in op.items()
    )


def linearization(jets: JetRing, function: Fraction, columns: Mapping[str, int]) -> Row:
    """D_F, for the variables that have a column."""
    held = {i for i in jets.field_jets(function) if jets.jets[i][0] in columns}
    row: Row = {}
    for index, slope in jets.ring.gradient(function, held).items():
        if not jets.space.base.vanishes(slope):
            variable, order = jets.jets[index]
            row.setdefault(columns[variable], {})[order] = jets.space.tidy(slope)
    return row


def variational(jets: JetRing, slopes: Operator) -> Fraction:
    """δF/δu, from the entry of D_F for u."""
    terms = (jets.derivatives(-c if sum(a) % 2 else c, a) for a, c in slopes.items())
    return jets.space.tidy(jets.ring.sum(terms))


def cleared(jets: JetRing, row: Row) -> Row:
    """The multiple of a row whose coefficients are polynomials with no common factor."""
    places = [(j, a) for j in sorted(row) for a in sorted(row[j], key=lambda a: (-sum(a), a))]
    if not places:
        return row
    flat = primitive({k: jets.space.tidy(row[j][a]) for k, (j, a) in enumerate(places)}, jets.ring)
    result: Row = {}
    for k, (j, a) in enumerate(places):
        result.setdefault(j, {})[a] = flat[k]
    return result
