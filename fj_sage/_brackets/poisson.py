"""The brackets as a Poisson tensor of SageManifolds."""

from __future__ import annotations

from typing import Any

from .._iteration.chain import Chain
from ..errors import UnsupportedError


def poisson_tensor(chain: Chain) -> Any:
    """The ξξ block of f⁻¹. It is Poisson off the surface too, since f is a closed two-form."""
    try:
        from sage.manifolds.differentiable.poisson_tensor import PoissonTensorField  # noqa: F401
        from sage.manifolds.manifold import Manifold
    except ImportError:
        raise UnsupportedError(
            "this Sage has no Poisson tensors: they came with SageMath 9.6"
        ) from None
    names = chain.model.names
    rows = chain.bordering.inverse(len(names))
    manifold = Manifold(len(names), "P")
    try:
        manifold.chart(names=tuple(names))
    except ValueError as error:
        raise UnsupportedError(f"SageManifolds refuses a variable's name: {error}") from None
    tensor = manifold.poisson_tensor()
    components = tensor.set_comp()
    for i, row in enumerate(rows):
        for j in (j for j in row if i < j):
            components[i, j] = chain.ring.symbolic(chain.space.tidy(row[j]))
    return tensor
