"""The form of a reduction in which its motion is followed.

The lowering keeps the momenta of a regular block of the mass matrix, and divides by its minors.
Where one vanishes those momenta are no coordinates, although another block might serve: a rigid
body in quaternions has such points on every orbit. The form that keeps the velocities as variables
divides by nothing, so what is found in it depends on no choice.

A gauge such as N = 1 leaves no arbitrary function in the motion, and yet f is singular: each null
mode (u, w) belongs to a constraint, Σ wΩ, that the motion conserves by itself. Bordering with the
other constraints alone gives a regular matrix, and the same motion on the surface.
"""

from __future__ import annotations

from weakref import WeakKeyDictionary

from .._algebra.elimination import Elimination
from .._iteration.chain import REGULAR, Chain
from .._iteration.massless import with_velocities
from .._runtime.budget import checkpoint
from ..errors import DegenerateError
from .values import counterpart

_forms: WeakKeyDictionary[Chain, Chain | None] = WeakKeyDictionary()


def require_definite_motion(chain: Chain, wanted: str) -> None:
    chain.require_consistent(wanted)
    if chain.gauge_directions:
        raise DegenerateError(
            f"a gauge system has no {wanted}, as its motion holds arbitrary functions: "
            "fix the gauge with fix_gauge()"
        )


def conserved_constraints(chain: Chain) -> list[int]:
    """The positions of those without which f is regular, if no gauge direction is left."""
    if chain.status == REGULAR or chain.gauge_directions:
        return []
    size, modes = len(chain.model.names), chain.bordering.null_modes
    weights = [{i - size: w for i, w in mode.items() if i >= size} for mode in modes]
    basis = chain.space.normal_basis(weights, chain.surface)
    return sorted(Elimination(basis, chain.surface).columns)  # it prefers pivots with no zero


def keeping_velocities(chain: Chain) -> Chain:
    """The same branch with the velocities kept, if the lowering divided by something."""
    if chain.model.divisors and chain not in _forms:
        checkpoint("reducing with the velocities kept")
        _forms[chain] = counterpart(chain, with_velocities(chain.model), {})[0]
    return _forms.get(chain) or chain


def free_of_choice(chain: Chain) -> Chain:
    """The same, but only if the lowering chose among the momenta: it is the larger system."""
    general, model = keeping_velocities(chain), chain.model
    return general if len(general.model.names) > len(model.names) + len(model.pivots) else chain
