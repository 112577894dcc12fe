"""What every group of a reduction's methods builds on."""

from __future__ import annotations

from typing import Any, TypeVar

from sage.symbolic.function_factory import function

from .._algebra.fractions import Fraction
from .._iteration.chain import Chain
from .._iteration.phase_space import on_phase_space, refuse_typos
from .._reading.reading import read_expression
from .._reading.symbols import fresh_name, numbered_names, symbol
from .._types import Expression
from .base import Saved
from .output import Output

Self = TypeVar("Self", bound="ReductionState")


def output_for(chain: Chain) -> Output:
    model = chain.model
    return Output(model.space, model.reading.ring, model.names)


def arbitrary_functions(chain: Chain, count: int) -> list[Expression]:
    """u_1(t), u_2(t), ..., under names that collide with none in use."""
    taken, time = {*chain.model.taken, *chain.ring.indices}, chain.model.reading.time
    time = symbol(fresh_name("t", taken)) if time is None else time
    return [function(name)(time) for name in numbered_names("u", count, taken)]


class ReductionState(Saved):
    """A finished chain, and the conversion of its results into the user's terms."""

    def __init__(self, chain: Chain) -> None:
        self._chain = chain
        self._output = output_for(chain)

    def _spawn(self: Self, chain: Chain) -> Self:
        return type(self)(chain)

    def _read(self, *arguments: Any) -> tuple[Chain, Output, list[Fraction]]:
        """Functions on phase space, with a chain whose ring holds them and its output."""
        expressions = [read_expression(a, self._chain.model.scope) for a in arguments]
        for expression in expressions:
            refuse_typos(self._chain, expression)
        chain, functions = on_phase_space(self._chain, expressions)
        return chain, self._output if chain is self._chain else output_for(chain), functions
