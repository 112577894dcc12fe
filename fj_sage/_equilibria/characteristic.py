"""The characteristic polynomial of the linearized reduced motion, exact in the parameters.

At an equilibrium ∇V = 0, so on the tangent space ker Bᵀ the motion is ω δξ̇ = H δξ, where ω and
H are the restrictions of f⁰ and of the Hessian of V. Both vanish along the kernel of ω, so for a
gauge system the same holds on the quotient by it. The polynomial of ω⁻¹H is even.

At a singular point of the surface there is no such quotient. In a gauge such as N = 1 the motion is
then linearized off the constraints that it conserves, and each of those adds two roots.
"""

from __future__ import annotations

from collections.abc import Sequence

from .._algebra.elimination import Elimination, postponed, worked_out
from .._algebra.fractions import Fraction
from .._algebra.sparse import Vector, combination, inner, restricted, transposed
from .._functions.jets import Jet
from .._geometry.space import OnAPole, Space
from .._iteration.chain import REGULAR, Chain
from .._mechanics.model import names_in
from .._motion.forms import conserved_constraints
from .._motion.specialized import mass_divisors, surface_equations
from .._motion.values import (
    Values,
    at,
    completed,
    open_relations,
    parameter_names,
    require_valid,
    solutions,
)
from .._reading.symbols import symbol
from .._runtime.budget import checkpoint
from .._types import Expression
from ..errors import DegenerateError, InputError

Condition = tuple[Expression, str]  # what must vanish, and the complaint if it does not


def _conditions(chain: Chain, given: Values) -> list[Condition]:
    model, ring = chain.model, chain.ring
    found = [(c, f"the point is off the constraint surface: {c}") for c in surface_equations(chain)]
    for i, name in enumerate(model.names):
        found.append((ring.symbolic(model.force(i)), f"the point is no equilibrium: dV/d{name}"))
    for name, value in given.items():
        if name in model.momentum_names.values():
            actual = model.in_variables(symbol(name))
            found.append((actual - value, f"{name} is {actual}, and its error"))
        elif Jet.named(name).base in model.names:
            found.append((value, f"the point is no equilibrium: {name}"))
        else:
            raise InputError(
                f"{name} is neither a variable nor a parameter; "
                f"the variables are: {', '.join(model.names)}"
            )
    return found


def _open_conditions(
    conditions: list[Condition], point: Values, missing: list[str], relations: list[Expression]
) -> list[Expression]:
    """The conditions on the missing variables. The others must hold."""
    space = Space.of_parameters([at(condition, point) for condition, _ in conditions], relations)
    left = []
    for (_, complaint), value in zip(conditions, space.elements):
        if not space.base.vanishes(value):
            shown = space.ring.symbolic(value)
            if names_in(shown).isdisjoint(missing):
                raise InputError(f"{complaint} is {shown} there, not 0")
            left.append(shown)
    return left


def _undetermined(missing: Sequence[str]) -> InputError:
    return InputError(f"the values do not single out one equilibrium: give {', '.join(missing)}")


def _whole_point(chain: Chain, given: Values) -> tuple[dict[str, Expression], list[Expression]]:
    """Values for the variables and some parameters, and the relations among the others."""
    model, parameters = chain.model, parameter_names(chain)
    values = completed(chain, {name: given[name] for name in given if name in parameters})
    require_valid(chain, values)
    relations = open_relations(chain, values)
    point = {name: at(given[name], values) for name in given if name in model.names}
    for name in sorted(names_in(*point.values()) & point.keys()):
        if repr(point[name]) != name:
            raise InputError(f"{name} has a value, so it cannot stand in the value of a variable")
    point.update(values)
    conditions = _conditions(chain, {name: given[name] for name in given if name not in point})
    while True:
        missing = [name for name in model.names if name not in point]
        left = _open_conditions(conditions, point, missing, relations)
        if not left:
            return point, relations
        found = solutions(left, missing, relations)
        if not found:
            raise InputError(
                f"no equilibrium has these values, whatever those of {', '.join(missing)}"
            )
        if len(found) > 1 or not found[0]:
            agreed = [n for n in missing if len({str(other.get(n)) for other in found}) == 1]
            raise _undetermined([n for n in missing if n not in agreed or n not in found[0]])
        point = {**{name: at(value, found[0]) for name, value in point.items()}, **found[0]}


def _product(left: Sequence[Vector], right: Sequence[Vector], space: Space) -> list[Vector]:
    rows = []
    for row in left:
        checkpoint()
        entries = restricted(combination(row, right, space.ring), space.base)
        rows.append({j: space.tidy(entry) for j, entry in entries.items()})
    return rows


def _even_coefficients(matrix: list[Vector], space: Space) -> list[Fraction]:
    """Those of s^2n, s^(2n-2), ..., from the traces of the even powers by Newton's identities."""
    ring, size = space.ring, len(matrix)
    powers = [[{i: ring.one} for i in range(size)], _product(matrix, matrix, space)]
    sums, found = [], [ring.one]
    for k in range(1, size // 2 + 1):
        checkpoint(f"coefficient {k} of {size // 2}")
        if len(powers) <= (k + 1) // 2:
            powers.append(_product(powers[-1], powers[1], space))
        pairs = zip(powers[(k + 1) // 2], transposed(powers[k // 2], size))
        sums.append(ring.sum(inner(row, column, ring) for row, column in pairs).scaled("1/2"))
        total = ring.sum(c * s for c, s in zip(found, reversed(sums)))
        total = total.scaled(f"-1/{k}")
        found.append(ring.zero if space.base.vanishes(total) else space.tidy(total))
    return found


def _linearized(
    chain: Chain, rows: list[Vector], space: Space, relaxed: Sequence[int]
) -> list[Vector]:
    """The transpose of ω⁻¹H, from the rows of f⁰, of the Hessian and of Bᵀ, but for some."""
    size = len(chain.model.names)
    border = Elimination(
        [b for i, b in enumerate(rows[2 * size :]) if i not in relaxed], space.base
    )
    tangent = border.kernel(size)

    def on_tangents(form: list[Vector]) -> list[Vector]:
        return _product(_product(tangent, form, space), transposed(tangent, size), space)

    kept = sorted(Elimination(on_tangents(rows[:size]), space.base).rows)
    if border.dependent or len(kept) != 2 * (chain.degrees_of_freedom + len(relaxed)):
        if not relaxed and conserved_constraints(chain):
            return _linearized(chain, rows, space, conserved_constraints(chain))
        fault = "Pf f = 0" if chain.status == REGULAR else "the rank of f drops"
        raise DegenerateError(f"the motion has no linearization at this point, as {fault} there")
    tangent = [tangent[i] for i in kept]
    form = Elimination(on_tangents(rows[:size]), space.base)
    hessian = on_tangents(rows[size : 2 * size])
    return [worked_out(form.solve(postponed(column)), space.ring) for column in hessian]


def characteristic_coefficients(chain: Chain, given: Values) -> tuple[Space, list[Fraction]]:
    """The coefficients of s^0, s^2, s^4, ..., and the space that they are in."""
    model, ring = chain.model, chain.ring
    hessian = [model.gradient(model.force(i)) for i in range(len(model.names))]
    rows = [*model.presymplectic, *hessian, *chain.bordering.border]
    poles = [ring(factor.polynomial) for factor in ring.poles]
    try:
        point, relations = _whole_point(chain, given)
        entries = dict.fromkeys([*(entry for row in rows for entry in row.values()), *poles])
        space = Space.of_parameters(
            [at(ring.symbolic(entry), point) for entry in entries], relations
        )
        images = dict(zip(entries, space.elements))
        if any(space.base.vanishes(images[pole]) for pole in poles):
            raise OnAPole
    except OnAPole:
        divisors = " or ".join(map(str, mass_divisors(chain)))
        other = f", or {divisors} is 0 there, so that the momenta do not give the velocities"
        raise InputError("the point is a pole of the Lagrangian" + other * bool(divisors)) from None
    rows = [restricted({j: images[e] for j, e in row.items()}, space.base) for row in rows]
    found = _even_coefficients(_linearized(chain, rows, space, ()), space)
    held = {space.ring.generators[i].label for c in found for i in space.ring.symbols_of(c)}
    missing = [name for name in model.names if name in held and name not in point]
    if missing:
        raise _undetermined(missing)
    return space, found[::-1]
