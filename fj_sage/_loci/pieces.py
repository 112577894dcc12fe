"""The closure of a projection into parameter space, as a union of easier ones. In a child.

If elimination does not end at once, scalings remove parameters, and cases remove the unknowns in
which all equations are linear, as multipliers are. The union does not depend on which way is taken.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain

from .._algebra.polynomials import degrees, occurring
from .._geometry.ideals import Ideal, eliminate, intersection
from .._runtime.children import within_seconds
from .ambient import Ambient
from .images import Image, image
from .locally_closed import LocallyClosed, solved, split
from .scalings import Weights, is_symmetric, orbits, scalings

_GLANCE = 0.15  # seconds of CPU for an elimination, before it is taken apart


def _union(ambient: Ambient, subsets: Iterable[LocallyClosed], proof: bool) -> Iterator[Image]:
    """It ends with the first that is dense."""
    for subset in (part for whole in subsets for part in split(ambient, whole, ambient.parameters)):
        for piece in projected(ambient, subset, proof):
            yield piece
            if [] in piece.ideals:
                return


def _scaled(
    ambient: Ambient, subset: LocallyClosed, weights: Weights, proof: bool
) -> Iterator[Image]:
    """With the parameters that scalings can reach at 1, and then with each at 0."""
    gens = ambient.ring.gens

    def at(values: dict[int, int], avoided: list[Ideal]) -> Iterator[Image]:
        point = {gens[i]: gens[i].parent()(value) for i, value in values.items()}
        lists = (subset.equations, *subset.avoided, *avoided)
        equations, *rest = ([g.subs(point) for g in some] for some in lists)
        return _union(ambient, [LocallyClosed(equations, rest)], proof)

    conjugates = []  # which share their orbits, as b = 1 and b = −1 do those of b² = a
    for ideals, is_proved in at(dict.fromkeys(weights, 1), []):
        whole = [ideal for ideal in ideals if is_symmetric(ideal, weights)]
        conjugates += [ideal for ideal in ideals if ideal not in whole]
        yield Image([orbits(ideal, weights) for ideal in whole], is_proved)
        if [] in ideals:
            return
    if conjugates:
        yield Image([orbits(intersection(conjugates), weights)])
    for count, index in enumerate(weights):
        for ideals, is_proved in at({index: 0}, [[gens[i]] for i in list(weights)[:count]]):
            yield Image([[*ideal, gens[index]] for ideal in ideals], is_proved)


def projected(ambient: Ambient, subset: LocallyClosed, proof: bool) -> Iterator[Image]:
    (equations, avoided, _), kept = subset, ambient.parameters
    unknowns = occurring(equations) - kept
    curved = {index for g in equations for index, degree in degrees(g).items() if degree > 1}
    weights = scalings([*equations, *chain(*avoided)], kept) if unknowns else {}
    if not weights and unknowns <= curved:
        return iter([image(equations, avoided, kept, proof)])
    found = within_seconds(lambda: eliminate(equations, avoided, kept), _GLANCE) if proof else None
    if found is not None:
        return iter([Image([found])])
    if weights:
        return _scaled(ambient, subset, weights, proof)
    return _union(ambient, solved(ambient, subset, kept | curved), proof)
