"""Gauge transformations: Noether identities, shortened, integrated by parts and verified.

The identity Σ Rₖⁱ (d/dt)ᵏ Eᵢ = 0 gives δqⁱ = Σₖ (−d/dt)ᵏ (Rₖⁱ ε).
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice, permutations

from .._algebra.fractions import Fraction
from .._algebra.modular import Span
from .._algebra.sparse import Vector
from .._functions.jets import Jet
from .._iteration.chain import Chain
from .._mechanics.jet_space import JetSpace, TooShallow
from .._runtime.budget import checkpoint
from ..errors import LimitError, UnsupportedError
from .identities import IdentitySearch, cleared
from .solution import Solution

_SPARE_ORDERS = (1, 3, 8, 20)  # beyond those of the Euler-Lagrange expressions, tried in turn


def _cost(jets: JetSpace, operator: Vector) -> tuple[int, int, int]:
    entries = operator.values()
    degree = sum(entry.numerator.degree() for entry in entries)
    return max(operator) // jets.width, sum(entry.size() for entry in entries), degree


def _variants(jets: JetSpace, solution: Solution, own: Vector, other: Vector) -> Iterator[Vector]:
    """One identity, with an entry removed by another or by a derivative of that."""
    for turn in range(max(own) // jets.width - max(other) // jets.width + 1):
        other = jets.prolonged(other) if turn else other
        shared = [slot for slot in own if slot in other and solution.value(other[slot])]
        for weight in dict.fromkeys(-own[slot] / other[slot] for slot in shared):
            variant = jets.combined([(jets.ring.one, own), (weight, other)])
            if variant:
                yield cleared(jets, variant)


def _shortened(jets: JetSpace, solution: Solution, identities: list[Vector]) -> list[Vector]:
    """Identities that generate the same ones, of an order and a size that no one step lowers."""
    is_changed = True
    while is_changed:
        is_changed = False
        for a, b in permutations(range(len(identities)), 2):
            choices = [identities[a], *_variants(jets, solution, identities[a], identities[b])]
            best = min(choices, key=lambda operator: _cost(jets, operator))
            if best is not identities[a]:
                identities[a], is_changed = best, True
    return identities


def _are_independent(jets: JetSpace, solution: Solution, identities: Sequence[Vector]) -> bool:
    """Whether no differential operators combine them to zero on solutions."""
    orders = [max(identity) // jets.width for identity in identities]
    leading = (
        {slot % jets.width: entry for slot, entry in identity.items() if slot // jets.width == k}
        for identity, k in zip(identities, orders)
    )
    span = Span(solution.prime)
    if all(span.add(solution.residues(vector)) for vector in leading):
        return True
    span = Span(solution.prime)  # a relation, if there is one, has at most the order of a minor
    for turn in range(sum(orders) - min(orders) + 1):
        identities = [jets.prolonged(identity) if turn else identity for identity in identities]
        if not all(span.add(solution.residues(identity)) for identity in identities):
            return False
    return True


def _variation(jets: JetSpace, identity: Vector) -> Vector:
    """Entry k·n + i is the coefficient of the k-th derivative of ε in δqⁱ."""
    one, width = jets.ring.one, jets.width
    result: Vector = {}
    for k in reversed(range(max(identity) // width + 1)):
        own = {slot % width: entry for slot, entry in identity.items() if slot // width == k}
        result = jets.combined([(one, own), (-one, jets.prolonged(result))])
    first = min(result, key=lambda slot: (slot // width, result[slot].size(), slot))
    return result if result[first].numerator.lc() > 0 else {i: -c for i, c in result.items()}


def is_symmetry(jets: JetSpace, variation: Vector) -> bool:
    """Whether δL is a total derivative: its variational derivative by ε vanishes identically."""
    ring, width = jets.ring, jets.width
    change: dict[int, list[Fraction]] = {}  # the terms of δL, by the derivative of ε in them
    for k in range(max(jets.slopes, default=0) // width + 1):
        variation = jets.prolonged(variation) if k else variation
        for slot, entry in variation.items():
            slope = jets.slopes.get(k * width + slot % width, ring.zero)
            change.setdefault(slot // width, []).append(slope * entry)
    return not jets.alternating_sum([ring.sum(change.get(k, ())) for k in range(max(change) + 1)])


def _variations(chain: Chain, jets: JetSpace) -> list[Vector]:
    solution = Solution(chain, jets)
    found = list(islice(IdentitySearch(jets, solution).identities(), len(chain.gauge_directions)))
    checkpoint("verifying")
    found = _shortened(jets, solution, found)
    variations = [_variation(jets, identity) for identity in found]
    is_sound = all(solution.residues(v) and is_symmetry(jets, v) for v in variations)
    if not is_sound or not _are_independent(jets, solution, found):
        raise UnsupportedError("the gauge transformations that were built could not be verified")
    return variations


def variations(chain: Chain) -> tuple[JetSpace, list[Vector]]:
    """Verified and independent transformations: at most one for each gauge direction."""
    order = 1 if chain.model.is_affine else 2 * max(chain.model.orders.values())
    for spare in _SPARE_ORDERS:
        jets = JetSpace(chain.model, order + spare)
        try:
            return jets, _variations(chain, jets)
        except TooShallow:
            continue
    raise LimitError(f"the gauge transformations need derivatives past the order {order + spare}")


def parameter_names(chain: Chain, count: int) -> list[str]:
    """Names for the arbitrary functions. Neither they nor their derivatives are in use."""
    taken = {Jet.named(name).base for name in (*chain.model.taken, *chain.ring.indices)}
    stem = "epsilon"
    while True:
        names = [stem] if count == 1 else [f"{stem}_{k + 1}" for k in range(count)]
        if taken.isdisjoint(names):
            return names
        stem += "_0"
