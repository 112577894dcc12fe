"""Values for the parameters: complete, consistent, and such that the reduction holds there.

A reduction is generic, and its ranks can drop at special values. One point often proves that they
do not. Otherwise the system is reduced afresh at the values, and must have a branch of the same
kind on which the same constraints vanish.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any
from weakref import WeakKeyDictionary

from sage.rings.complex_mpfr import ComplexField
from sage.symbolic.ring import SR

from .._algebra.fractions import VARIABLE
from .._display.words import assignments
from .._functions.atoms import Arbitrary
from .._functions.ring import ExactRing
from .._geometry.decomposition import Decomposer
from .._geometry.reality import unreal_equation
from .._geometry.space import OnAPole, Space
from .._iteration.branching import all_branches, branches, constrain
from .._iteration.chain import INCONSISTENT, Chain
from .._iteration.phase_space import on_phase_space
from .._iteration.witness import has_witness
from .._mechanics.model import Model, is_rational, names_in, require_parameters, substituted
from .._reading.reading import read_expression, read_values
from .._reading.symbols import symbol
from .._runtime.budget import checkpoint
from .._types import Expression
from ..errors import DegenerateError, InputError, UnsupportedError

Values = Mapping[str, Expression]

BITS = 256  # of numbers that stand in for exact ones: far more than any cancellation takes
NEGLIGIBLE = 1e-55  # what is taken for zero among them, which leaves a quarter for rounding

_valid: WeakKeyDictionary[Chain, set[Any]] = WeakKeyDictionary()  # values that have been checked


def at(expression: Expression, values: Values) -> Expression:
    """The expression with values, given by name, put in. OnAPole if it is undefined there."""
    held = sorted(names_in(expression) & values.keys())
    return substituted(expression, {symbol(name): values[name] for name in held})


def real_number(expression: Expression, what: str) -> float:
    if is_rational(expression):
        return float(expression.pyobject())
    try:
        number = ComplexField(BITS)(expression)
    except (TypeError, ValueError, ArithmeticError):
        number = None
    if number is None or abs(number.imag()) > NEGLIGIBLE * abs(number.real()):
        raise InputError(f"{what} must be a real number, not {expression}")
    return float(number.real())


def _is_algebraic(value: Any) -> bool:
    """Whether a value is an element of AA, or a symbolic number that holds one."""
    if isinstance(value, Expression):
        if value.is_numeric():
            return _is_algebraic(value.pyobject())
        return not value.variables() and any(map(_is_algebraic, value.operands()))
    return type(value).__name__ == "AlgebraicReal" and value.degree() > 2


def read_number(chain: Chain, value: Any, what: str) -> float:
    return real_number(read_expression(value, chain.model.scope), what)


def read_point(chain: Chain, mapping: Any) -> dict[str, Expression]:
    """Values by name. An algebraic real is kept, although a Lagrangian could not hold it."""
    given = mapping.items() if isinstance(mapping, Mapping) else ()
    kept = {key: SR(value) for key, value in given if _is_algebraic(value)}
    scope = chain.model.scope
    read = read_values({**mapping, **dict.fromkeys(kept, 0)} if kept else mapping, scope)
    return {repr(name): kept.get(key, value) for key, (name, value) in zip(mapping, read.items())}


def solutions(
    equations: Sequence[Expression], unknowns: Sequence[str], relations: Sequence[Expression] = ()
) -> list[dict[str, Expression]]:
    """For each component of the zeros that may be real, the unknowns that are rational on it."""
    others = [symbol(name) for name in sorted(names_in(*equations, *relations) - set(unknowns))]
    space = Space(equations, [symbol(name) for name in unknowns], others, relations)
    ring, left = space.ring, [e for e in space.elements if not space.base.vanishes(e)]
    if any(equation.level() < VARIABLE for equation in left):
        return []
    polynomials = [*space.base.equations, *(equation.numerator for equation in left)]
    found = []
    for component in space.components(Decomposer(space.unknowns, thorough=True), polynomials):
        if unreal_equation(ring, component.surface) is None:
            forms = (component.surface.normal_form(ring.gen(i)) for i in range(len(unknowns)))
            pairs = zip(unknowns, forms)
            found.append({name: ring.symbolic(v) for name, v in pairs if v.level() < VARIABLE})
    return found


def parameter_names(chain: Chain) -> list[str]:
    """Those of the Lagrangian, and those that gauge conditions brought in."""
    ring = chain.ring
    indices = (i for i in range(ring.symbol_count) if ring.levels[i] < VARIABLE)
    return [ring.generators[i].label for i in indices if i != chain.model.time]


def open_relations(chain: Chain, values: Values) -> list[Expression]:
    """What is left of the assumed relations at some values, which must not contradict them."""
    if not chain.model.relations:
        return []
    space = Space.of_parameters([at(relation, values) for relation in chain.model.relations])
    left = []
    for relation, rest in zip(chain.model.relations, space.elements):
        if not space.base.vanishes(rest):
            if not space.ring.symbols_of(rest):
                raise InputError(f"the values break the assumed relation {relation} = 0")
            left.append(space.ring.symbolic(rest))
    return left


def completed(chain: Chain, given: Values, swept: Sequence[str] = ()) -> dict[str, Expression]:
    """The values in terms of the other parameters, with those that the assumed relations fix."""
    values = dict(given)
    for _ in given:
        if names_in(*values.values()).isdisjoint(values):
            break
        values = {name: at(value, values) for name, value in values.items()}
    circular = sorted(names_in(*values.values()) & values.keys())
    if circular:
        raise InputError(f"the value of {circular[0]} refers to itself")
    relations = open_relations(chain, values)
    unknowns = sorted(names_in(*relations) & set(parameter_names(chain)) - {*swept})
    if relations and (values or swept):
        found = solutions(relations, unknowns)
        if not found:
            shown = ", ".join(f"{relation} = 0" for relation in chain.model.relations)
            raise InputError(f"the values break the assumed relations {shown}")
        if len(found) == 1:
            values = {**{name: at(value, found[0]) for name, value in values.items()}, **found[0]}
    return values


def require_definite(ring: ExactRing) -> None:
    names = [atom.function.name() for atom in ring.each(Arbitrary)]
    if names:
        raise UnsupportedError(
            f"the arbitrary function {names[0]} has no numerical value: "
            "put a definite function in its place with subs()"
        )


def numeric_values(chain: Chain, values: Any, swept: Sequence[str] = ()) -> dict[str, Expression]:
    """A real number for each parameter but the swept ones, at which the reduction holds."""
    require_definite(chain.ring)
    read = read_values({} if values is None else values, chain.model.scope)
    given = {repr(key): value for key, value in read.items()}
    require_parameters(given, parameter_names(chain))
    if both := [name for name in swept if name in given]:
        raise InputError(f"{both[0]} is swept, so it cannot be given a value too")
    found = completed(chain, given, swept)
    missing = [name for name in parameter_names(chain) if name not in (*found, *swept)]
    if missing:
        raise InputError(f"no value is given for {', '.join(missing)}: add to the values")
    for name, value in found.items():
        if not names_in(value) or names_in(value) - {*swept}:
            real_number(value, f"the value of {name}")
    require_valid(chain, found)
    return found


def _lies_in(fresh: Chain, equations: Sequence[Expression]) -> bool:
    try:
        fresh, functions = on_phase_space(fresh, equations)
    except DegenerateError:
        return False
    return all(map(fresh.surface.vanishes, functions))


def _kind(chain: Chain) -> tuple[str, int, int]:
    return chain.status, chain.degrees_of_freedom, len(chain.gauge_directions)


def counterpart(chain: Chain, fresh: Model, values: Values) -> tuple[Chain | None, list[Chain]]:
    """The branch of another model of the system that is this one, and those that came first."""
    model, ring = chain.model, chain.ring
    renamed = {old: symbol(fresh.momentum_names[q]) for q, old in model.momentum_names.items()}
    changes = {**renamed, **values}
    conditions = [at(condition, changes) for condition in chain.conditions]
    equations = [c.function.numerator for c in chain.constraints]
    divisors = []
    if not values:  # at values, a branch can split or join another
        equations += chain.surface.equations
        divisors = [ring.symbolic(ring(factor.polynomial)) for factor in model.divisors]
    zeros = [at(ring.symbolic(ring(p)), changes) for p in equations]

    def in_gauge(found: list[Chain]) -> list[Chain]:
        found = [branch for branch in found if branch.status != INCONSISTENT]
        if conditions:
            found = [fixed for branch in found for fixed in constrain(branch, conditions)]
        return [branch for branch in found if branch.status != INCONSISTENT]

    def matches(branch: Chain) -> bool:
        is_inside = _kind(branch) == _kind(chain) and _lies_in(branch, zeros)
        return is_inside and not any(_lies_in(branch, [divisor]) for divisor in divisors)

    quick = branches(fresh)
    found = in_gauge(quick)
    match = next(filter(matches, found), None)
    if match is None and not quick[0].completeness:
        match = next(filter(matches, in_gauge(all_branches(quick[0]))), None)
    return match, found


def _objection(chain: Chain, values: Values) -> str | None:
    """Why the reduction does not hold at some values, if it does not."""
    model, ring = chain.model, chain.ring
    Space.of_parameters([at(ring.symbolic(model.potential), values)])  # OnAPole if a mass vanishes
    lagrangian = at(model.reading.lagrangian, values)
    relations = [r for r in open_relations(chain, values) if names_in(r) <= names_in(lagrangian)]
    fresh = Model(replace(model.reading, lagrangian=lagrangian), relations)
    if fresh.orders != model.orders:
        return "the order of the Lagrangian drops"
    match, found = counterpart(chain, fresh, values)
    if match:
        return None
    if not found:
        return "the system is inconsistent there"
    if found[0].status != chain.status:
        return f"it is a {found[0].status} system there"
    if found[0].degrees_of_freedom != chain.degrees_of_freedom:
        return f"the number of degrees of freedom is {found[0].degrees_of_freedom} there"
    return "the constraints are different there"


def require_signs(chain: Chain, values: Values) -> None:
    """Refuse values that make negative what the reduction took to be positive."""
    for shown in map(chain.ring.symbolic, chain.positive):
        with suppress(OnAPole):
            value = at(shown, values)
            if not value.variables() and real_number(value, str(shown)) < 0:
                where = assignments(values.items())
                raise DegenerateError(f"this reduction assumes {shown} > 0, which fails at {where}")


def require_valid(chain: Chain, values: Values) -> None:
    """Refuse values at which the system is not the one that was reduced."""
    key = frozenset((name, repr(value)) for name, value in values.items())
    if not values or key in _valid.setdefault(chain, set()):
        return
    checkpoint("checking the reduction at the values")
    require_signs(chain, values)
    try:
        objection = None if has_witness(chain, values) else _objection(chain, values)
    except OnAPole:
        objection = "it divides by zero there"
    if objection:
        raise DegenerateError(
            f"this reduction does not hold at {assignments(values.items())}, as {objection}: "
            "reduce the system at these values, with subs(values).reduce()"
        )
    _valid[chain].add(key)
