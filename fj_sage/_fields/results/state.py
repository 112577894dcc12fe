"""What every group of the methods of a field theory's reduction builds on."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from ..._algebra.fractions import Fraction
from ..._functions.jets import Jet
from ..._reading.fields import read_field_expressions
from ..._results.base import Saved
from ..._types import Expression
from ...errors import DegenerateError, InputError
from ..chain import FieldChain
from ..phase_space import in_variables
from ..search import Holder

T = TypeVar("T")


class FieldState(Saved):
    """A finished chain, and the way of users' expressions into its ring and out."""

    def __init__(self, chain: FieldChain) -> None:
        self._holder = Holder(chain)
        self._holder.run(lambda chain: chain.status)  # so that no display starts a computation

    @property
    def _chain(self) -> FieldChain:
        return self._holder.chain

    def _external(self, expression: Expression) -> Any:
        return self._chain.jets.external(expression)

    def _read(self, argument: Any) -> tuple[list[Expression], bool]:
        """The components of an argument, and whether it has free indices."""
        density = self._chain.density
        keys, components = zip(*read_field_expressions(argument, density.reading))
        known = {*density.jets.fields, *density.parameters, *density.reading.spacetime}
        for component in components:
            if component.is_symbol() and Jet.named(repr(component)).base not in known:
                raise InputError(f"{component} is no field, momentum or parameter of this theory")
        return list(components), bool(keys[0])

    def _with(
        self, expressions: Sequence[Expression], work: Callable[[FieldChain, list[Fraction]], T]
    ) -> T:
        """Some work on the expressions as functions on phase space."""
        prepared = self._holder.run(lambda c: [in_variables(c.density, e, c) for e in expressions])

        def run(chain: FieldChain) -> T:
            functions = list(map(chain.jets.element, prepared))
            for given, function in zip(expressions, functions):
                if any(chain.vanishes(chain.ring(f.polynomial)) for f in function.denominator):
                    raise DegenerateError(
                        f"{self._external(given)} has a pole on the constraint surface"
                    )
            return work(chain, functions)

        return self._holder.run(run, prepared)
