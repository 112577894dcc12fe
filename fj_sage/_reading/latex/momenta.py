r"""Momenta in later arguments: ``p_\theta``, ``p_{A^a_i}``, ``p_{\dot\phi}``."""

from __future__ import annotations

import re

from ..._functions.jets import jet_name
from .. import tree
from ..indices.families import Slot, filled
from ..indices.tensors import Tensor, scaled
from . import lookup
from .context import VARIABLE, Context, momentum_name
from .grammar import Factor, only_factor
from .scripts import Written, unbraced, written

_ACCENT = re.compile(r"\\(d+ot|vec|bar|hat|tilde)")


def _position(context: Context, name: Written) -> Factor | None:
    """The one name that stands under a p."""
    lower = [script for script in name.scripts if not script.up]
    if context.is_lagrangian or name.head != "p" or len(lower) != 1:
        return None
    tokens = [token for token in unbraced(lower[0].tokens) if not _ACCENT.fullmatch(token.text)]
    kinds = [token.kind for token in tokens]
    if kinds[:1] != ["letter"] or kinds[1:2] not in ([], ["_"], ["^"], ["'"]):
        return None
    is_index = tokens[0].text in context.ranges and "p" in context.meanings and not kinds[1:]
    inner = None if is_index or tokens[0].text in context.bound else only_factor(lower[0].formula)
    return inner if inner and inner.kind == "name" else None


def momentum(context: Context, name: Written) -> Tensor | None:
    """The momentum of what the subscript names. Its indices are summed plainly."""
    inner = _position(context, name)
    if inner is None:
        return None
    position = written(context, inner)
    # It is named after the component: in mechanics p_{x_1} is that of x^1, as it is displayed.
    context.is_lagrangian, seen = True, dict(context.seen)
    use = lookup.declared(context, position, lookup.scripts_of(context, position))
    context.is_lagrangian, context.seen = False, seen
    if use is None or use.meaning.role != VARIABLE or use.powers or use.derivatives or use.order:
        return None
    family, entries = use.meaning.family, {}
    for key, entry in family.components.items():
        if entry:
            jet = jet_name(entry[1], position.letter.dots)
            symbol = tree.named(momentum_name(jet) if context.spacetime else f"p_{jet}")
            entries[key] = scaled(symbol, entry[0])
    slots = [Slot(slot.range, not slot.up) for slot in family.slots]
    fillers = [
        filler._replace(up=not filler.up if filler.range or context.spacetime else slot.up)
        for slot, filler in zip(slots, use.fillers)
    ]
    return filled(context.expander, slots, entries, fillers, plain=True)
