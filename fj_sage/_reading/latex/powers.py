"""Powers and lengths of what may have free indices."""

from __future__ import annotations

from collections.abc import Sequence

from ...errors import UnsupportedError
from .. import tree
from ..indices.ranges import VECTOR
from ..indices.tensors import ARROW, Tensor, scalar
from .context import Context, rational
from .grammar import Script
from .refusals import CONJUGATE, MATRICES

_AXES = {"x": 1, "y": 2, "z": 3, "1": 1, "2": 2, "3": 3}


def raised(context: Context, tensor: Tensor, scripts: Sequence[Script]) -> Tensor:
    """A square contracts a tensor with itself, and a vector has all even powers."""
    for script in scripts:
        token = script.token
        if (
            not script.up
            and script.text in _AXES
            and tensor.letters == [ARROW]
            and tensor.indices[0].range.values == VECTOR.values
        ):
            tensor = scalar(tensor.entries.get((_AXES[script.text],), tree.ZERO))
            continue
        if not script.up:
            raise token.error("a subscript is read on a name only")
        if script.primes:
            raise token.error("a prime is read on a name only: write \\frac{d}{dt}")
        if script.text == "*":
            raise token.error(CONJUGATE, UnsupportedError)
        if script.text == "T" and tensor.indices:
            raise token.error(MATRICES, UnsupportedError)
        if script.covered:
            raise token.error("this power is under the accent: move it out, or add brackets")
        exponent = context.scalar(script.formula, "in an exponent")
        if tensor.indices:
            count = rational(exponent)
            is_even = count is not None and count.is_integer() and count % 2 == 0
            if not (count == 2 or is_even and tensor.letters == [ARROW]):
                context.node(tensor, "under a power other than 2")
            tensor, exponent = context.expander.square(tensor), tree.number(count / 2)
        if rational(exponent) != 1:
            node = tree.power(tensor.entries.get((), tree.ZERO), exponent)
            tensor = scalar(node)._replace(summed=tensor.summed)
    return tensor


def length(context: Context, vector: Tensor) -> tree.Node:
    return tree.power(context.node(context.expander.square(vector), "in a length"), tree.HALF)
