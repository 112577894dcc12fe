"""The tensors of one theory, and its expressions as polynomials in their components."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from hashlib import sha256
from operator import pow as power
from typing import Any, NamedTuple

from sage.rings.rational_field import QQ
from sage.symbolic.function import SymbolicFunction
from sage.symbolic.operators import FDerivativeOperator, add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..._functions.jets import Jet
from ..._operators.jet_ring import jet_of
from ..._reading.fields import FieldReading
from ..._reading.indices.families import Family, Slot
from ..._reading.latex.context import Findings
from ..._reading.latex.declarations import declaration
from ..._reading.latex.evaluation import Evaluator
from ..._reading.scope import Scope
from ..._reading.symbols import symbol
from ..._types import Expression
from ..density import Density
from .polynomials import (
    COEFFICIENT,
    DERIVATIVE,
    MAX_TERMS,
    ONE,
    Atom,
    Monomial,
    Poly,
    Rule,
    Scalar,
    TooLong,
    added,
    monic,
    of_atoms,
    of_scalar,
    reciprocal,
    rewritten,
    scaled,
    times,
)

SPACETIME, SPACE = 0, 1  # the numbers of these ranges
PARTIAL = 0  # the number of the tensor ∂, which acts on all that follows it
LAPLACIAN = "∇²"  # the name of that scalar
_MAX_POWER = 64  # of a component or a sum that is multiplied out


@dataclass(frozen=True)
class Tensor:
    """A family; or the momenta of its ``dots``-th time derivative; or an inverse matrix."""

    family: Family
    is_momentum: bool = False
    dots: int = 0
    is_inverse: bool = False

    def is_up(self, slot: int) -> bool:
        return self.family.slots[slot].up != self.is_momentum


class Opaque(NamedTuple):
    """What a scalar stands for. The ``head`` of a root is its degree, and else an operator."""

    kind: str  # "symbol", "number", "sum", "root", "power" or "call"
    head: Any = None
    arguments: tuple[Poly, ...] = ()
    is_steady: bool = True  # whether it commutes with derivatives


def given_families(reading: FieldReading) -> list[Family]:
    """The declared functions."""
    context = Evaluator(Scope(notation=reading.notation), Findings(), True)
    return [declaration(context, text).family for text in reading.notation.functions]


def root_form(number: Any) -> tuple[Any, int]:
    """A structure constant, as a rational and the integer whose root multiplies it."""
    square = QQ(number**2)
    root = square.squarefree_part()
    return QQ((square / root).sqrt()) * (1 if float(number) > 0 else -1), int(root)


class Vocabulary:
    def __init__(self, density: Density) -> None:
        reading = self.reading = density.reading
        self.ranges, self.tensors = list(reading.ranges), list[Tensor]()
        self.opaque = {LAPLACIAN: Opaque("symbol")}
        self.taken = {*density.parameters, *reading.spacetime}
        self._components: dict[str, tuple[int, tuple[int, ...]]] = {}
        self.defined: set[Family] = set()
        self._scales: dict[str, Poly] = {}
        self._axes = {name: axis for axis, name in enumerate(density.symbols.names)}
        self._sources = density.jets.sources
        self.has_roots = any(
            f not in QQ for over in self.ranges for f in set((over.structure or {}).values())
        )
        self.tensors.append(Tensor(Family("", (Slot(self.ranges[SPACETIME], False),))))
        for family in (*reading.notation.constants, *reading.fields):
            self.declare(family)
        for family in given_families(reading):
            if not self._sources.keys().isdisjoint(family.independent):
                self.declare(family)
        for name in sorted(self._sources.keys() - self._components.keys()):
            self.declare(Family(name))
        self.taken |= {function.name() for function in reading.functions}
        for position, name in density.momentum_names.items():
            jet = Jet.named(position)
            number, values = self._components[jet.base]
            momentum = Tensor(self.tensors[number].family, True, jet.order)
            self._components[name] = self.number(momentum), values

    def number(self, tensor: Tensor) -> int:
        if tensor not in self.tensors:
            self.tensors.append(tensor)
        return self.tensors.index(tensor)

    def declare(self, family: Family) -> int:
        """From now on, the names of its components stand for them."""
        number = self.number(Tensor(family))
        self._components.update((name, (number, key)) for name, key in family.independent.items())
        self.taken.add(family.stem)
        return number

    def bind(self, name: str, tensor: int, values: tuple[int, ...], scale: Poly) -> None:
        """From now on, the name stands for a multiple of this component."""
        self._components[name], self._scales[name] = (tensor, values), scale

    def named(self, name: str, place: int = COEFFICIENT) -> Poly:
        """A jet of a component."""
        jet = Jet.named(name)
        counts = enumerate((jet.order, *jet.space))
        axes = tuple(axis for axis, count in counts for _ in range(count))
        poly = of_atoms(Atom(place, *self._components[jet.base], axes))
        return times(poly, self._scales[jet.base]) if jet.base in self._scales else poly

    def expression(self, poly: Poly) -> Expression | None:
        """The way back, for a polynomial in jets and parameters."""
        names, terms = {entry: name for name, entry in self._components.items()}, []
        for monomial, coefficient in poly.items():
            if any(self.opaque[scalar.name].kind != "symbol" for scalar, _ in monomial.scalars):
                return None
            factors = [symbol(scalar.name) ** exponent for scalar, exponent in monomial.scalars]
            for atom in monomial.atoms:
                order = tuple(map(atom.axes.count, self.ranges[SPACETIME].values))
                if (atom.tensor, atom.values) not in names:
                    return None
                factors.append(symbol(jet_of(names[atom.tensor, atom.values], order).name))
            terms.append((coefficient * SR(monomial.root).sqrt()).mul(*factors))
        return SR.zero().add(*terms)

    def fresh(self, stems: Iterable[str]) -> str:
        """The first name that means nothing yet, or else the last with primes. It is then taken."""
        for stem in stems:
            if stem not in self.taken:
                break
        while stem in self.taken:
            stem += "_prime"
        self.taken.add(stem)
        return stem

    def range_of(self, slot: Slot) -> int | None:
        """The number of its range. One of vectors, or with the letter i, may well be space."""
        over, space = slot.range, self.ranges[SPACE]
        is_alike = over.kind == "euclidean" and over.values == space.values
        if is_alike and (not over.letters or "i" in over.letters):
            return SPACE
        if not over.letters and over not in self.ranges:
            self.ranges.append(over)
        return self.ranges.index(over) if over in self.ranges else None

    def laplacian_rule(self, axis: int, place: int = DERIVATIVE) -> Rule:
        """The second derivative along one axis, through ∇² and the others."""
        partials = {k: Atom(place, PARTIAL, (k,)) for k in self.ranges[SPACE].values}
        others = (scaled(of_atoms(d, d), -1) for k, d in partials.items() if k != axis)
        return Rule((partials[axis],) * 2, added([of_scalar(Scalar(place, LAPLACIAN)), *others]))

    def spelled_out(self, scalar: Scalar) -> Poly:
        """The polynomial in derivatives that ∇², or a sum in a denominator, is."""
        if scalar.name == LAPLACIAN:
            partials = (Atom(scalar.place, PARTIAL, (k,)) for k in self.ranges[SPACE].values)
            return added(of_atoms(d, d) for d in partials)
        (inside,), laplacian = self.opaque[scalar.name].arguments, Scalar(scalar.place, LAPLACIAN)
        parts = []
        for monomial, coefficient in inside.items():
            count = dict(monomial.scalars).get(laplacian, 0)
            whole = [self.spelled_out(laplacian)] * count
            parts.append(times({monomial: coefficient}, of_scalar(laplacian, -count), *whole))
        return added(parts)

    def poly(self, expression: Expression, place: int = COEFFICIENT) -> Poly:
        """With its coefficients at this place, and its symbols D at the next."""
        operator = expression.operator()
        if operator is None:
            return self._leaf(expression, place)
        operands = expression.operands()
        if operator is add_vararg:
            if len(operands) > MAX_TERMS:
                raise TooLong
            return added(self.poly(operand, place) for operand in operands)
        if operator is mul_vararg:
            return times(*(self.poly(operand, place) for operand in operands))
        if operator is power:
            return self._power(operands[0], operands[1], place)
        if isinstance(operator, (SymbolicFunction, FDerivativeOperator)):
            is_derived = isinstance(operator, FDerivativeOperator)
            name = (operator.function() if is_derived else operator).name()
            axes = self._sources[name][1] if name in self._sources else None
            if axes and [self.reading.spacetime[k] for k in axes] == list(map(repr, operands)):
                slots = operator.parameter_set() if is_derived else ()
                along = tuple(sorted(axes[k] for k in slots))
                return of_atoms(Atom(place, *self._components[name], along))
        arguments, count = [self.poly(operand, place) for operand in operands], 1
        if str(operator) == "exp" and arguments[0]:  # so that exp(u) cancels exp(-u)
            count = int(arguments[0][min(arguments[0])].numerator())
            arguments = [scaled(arguments[0], QQ((1, count)))]
        return self._scalar("call", operator, arguments, place, count)

    def _leaf(self, leaf: Expression, place: int) -> Poly:
        name = repr(leaf)
        if not leaf.is_symbol():
            if leaf.is_numeric() and leaf.pyobject() in QQ:
                return scaled(ONE, QQ(leaf.pyobject())) if leaf.pyobject() else {}
            self.opaque[name] = Opaque("number", leaf)
            return of_scalar(Scalar(COEFFICIENT, name))
        if name in self._axes:
            return of_atoms(Atom(place + DERIVATIVE, PARTIAL, (self._axes[name],)))
        if Jet.named(name).base in self._components:
            return self.named(name, place)
        is_steady = name not in self.reading.spacetime
        self.opaque[name] = Opaque("symbol", is_steady=is_steady)
        return of_scalar(Scalar(COEFFICIENT if is_steady else place, name))

    def _scalar(
        self, kind: str, head: Any, arguments: Sequence[Poly], place: int, exponent: int = 1
    ) -> Poly:
        monomials = [monomial for argument in arguments for monomial in argument]
        scalars = [scalar for monomial in monomials for scalar, _ in monomial.scalars]
        atoms = [atom for monomial in monomials for atom in monomial.atoms]
        is_steady = all(self.opaque[scalar.name].is_steady for scalar in scalars)
        is_steady &= all(atom.tensor == PARTIAL for atom in atoms)
        own = max([COEFFICIENT, *(s.place for s in scalars), *(atom.place for atom in atoms)])
        look = f"{head} {[sorted(argument.items()) for argument in arguments]}"
        name = f"{kind} {sha256(look.encode()).hexdigest()}"  # which stays short when it is nested
        self.opaque[name] = Opaque(kind, head, tuple(arguments), is_steady)
        return of_scalar(Scalar(own if is_steady else place, name), exponent)

    def _power(self, base: Expression, exponent: Expression, place: int) -> Poly:
        inside = self.poly(base, place)
        if not exponent.is_numeric() or exponent.pyobject() not in QQ:
            return self._scalar("power", None, [inside, self.poly(exponent, place)], place)
        value = QQ(exponent.pyobject())
        count, degree = int(value.numerator()), int(value.denominator())
        if degree == 2 and self.has_roots and inside.get(Monomial(), 0) > 0 and len(inside) == 1:
            number, root = root_form(base**exponent)
            return {Monomial(root=root): number}
        if degree > 1:
            return self._scalar("root", degree, [inside], place, count)
        if 0 < count <= _MAX_POWER:
            return times(*[inside] * count)
        if not inside or abs(count) > _MAX_POWER:
            return self._scalar("sum", None, [inside], place, count)
        return times(*[self._inverted(inside, place)] * -count)

    def _inverted(self, inside: Poly, place: int) -> Poly:
        """Sums that differ by a number are one scalar, and ∇² is recognised in them."""
        last = self.ranges[SPACE].values[-1]
        if last > 1 and len(inside) > 1:
            short = rewritten(inside, [self.laplacian_rule(last, place + DERIVATIVE)])
            inside = short if len(short) < len(inside) else inside
        if len(inside) == 1 and not next(iter(inside)).atoms:
            return reciprocal(inside)
        first = max(inside, key=lambda m: (len(m.atoms), [s.place for s, _ in m.scalars], m))
        number = monic({first: inside[first]})[0]
        whole = self._scalar("sum", None, [times(inside, reciprocal(number))], place, -1)
        return times(reciprocal(number), whole)
