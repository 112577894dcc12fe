"""Γ beside the Hessian of the potential on the kernel."""

from __future__ import annotations

from .._algebra.sparse import Vector, combination, inner
from .._iteration.chain import Chain


def kernel_hessian(chain: Chain) -> tuple[list[Vector], list[Vector], list[Vector]]:
    """Γ for Ω = Nᵀ∇V, then Nᵀ(Hess V)N, then the term Nᵅ·∇Nᵝ·∇V; each computed by itself."""
    model, ring, kernel = chain.model, chain.ring, chain.bordering.kernel
    slopes = model.gradient(model.potential)
    used = {i for vector in kernel for i in vector}
    hessian = [
        model.gradient(slopes[i]) if i in used and i in slopes else {}
        for i in range(len(model.names))
    ]

    def contracted(columns: list[Vector]) -> list[Vector]:
        return [{b: inner(row, column, ring) for b, column in enumerate(columns)} for row in kernel]

    def turning(vector: Vector) -> Vector:
        weights = {k: slopes[i] for k, i in enumerate(vector) if i in slopes}
        return combination(weights, [model.gradient(entry) for entry in vector.values()], ring)

    return (
        contracted([model.gradient(inner(vector, slopes, ring)) for vector in kernel]),
        contracted([combination(vector, hessian, ring) for vector in kernel]),
        contracted([turning(vector) for vector in kernel]),
    )
