r"""The names that have a meaning of their own: π, e, i, δ, η, ε, f, unit vectors, the position."""

from __future__ import annotations

from collections.abc import Sequence

from .. import functions, tree
from ..indices import invariants
from ..indices.families import Filler, Slot, filled
from ..indices.ranges import VECTOR, Range, euclidean
from ..indices.tensors import ARROW, Entries, Index, Tensor, scalar
from .context import Context, rational
from .grammar import Script
from .lookup import Scripts
from .scripts import Item, Written, fillers

Found = tuple[Tensor, Sequence[Script]]  # a value, and the scripts that are its powers
_AXES = ("x", "y", "z")


def number(context: Context, name: Written) -> Found | None:
    """The value of a sum's letter, and the constants in upright type."""
    letter, scripts = name.letter, name.scripts
    if letter.dots or name.head != letter.base or not all(script.up for script in scripts):
        return None
    if letter.font == "rm" and name.head in ("e", "i", "pi"):
        return scalar(
            {"e": tree.EULER, "i": tree.IMAGINARY_UNIT, "pi": tree.PI}[name.head]
        ), scripts
    if name.head in context.bound and not letter.font and not letter.is_vector:
        if name.head in context.meanings or context.is_variable(name.head):
            raise name.token.error(f"{name.head} is also the letter of the sum: use another")
        return scalar(tree.number(context.bound[name.head])), scripts
    return None


def unit_vector(context: Context, name: Written) -> Found | None:
    r"""``\hat{\mathbf z}``, ``\mathbf{e}_z``; and ``\hat z`` unless z is a name here."""
    letter, lower = name.letter, [script.text for script in name.scripts if not script.up]
    has_hat = letter.accents == ("hat",)
    if name.head in context.meanings or context.known_as(name.head, name.token) or letter.dots:
        return None
    if letter.base in context.meanings:
        return None
    if letter.base == "e" and (letter.is_vector or has_hat) and len(lower) == 1:
        axis = {"1": "x", "2": "y", "3": "z"}.get(lower[0], lower[0]) if has_hat else lower[0]
    elif has_hat and not lower and (letter.is_vector or _has_vectors(context, letter.base)):
        axis = {"i": "x", "j": "y", "k": "z"}.get(letter.base, letter.base)
    else:
        return None
    if axis not in _AXES:
        return None
    index = Index(ARROW, VECTOR, False, name.token)
    return Tensor((index,), {(_AXES.index(axis) + 1,): tree.ONE}), [s for s in name.scripts if s.up]


def _has_vectors(context: Context, axis: str) -> bool:
    is_free = axis in _AXES and not context.is_variable(axis)
    return is_free and any(family.is_vector for family in context.notation.variables)


def builtin(context: Context, name: Written, scripts: Scripts) -> Found | None:
    """The meaning of a name that is not declared otherwise."""
    letter, head = name.letter, name.head
    if letter.dots or head != letter.base or letter.font not in ("", "it", "bold"):
        return None
    found = [item for _, own in scripts for item in own or ()]
    is_indexed = any(item.kind == "index" for item in found)
    if context.spacetime and (head == "x" and is_indexed or head in "xr" and letter.is_vector):
        return _position(context, name, scripts)
    if letter.is_vector:
        return None
    only_powers = all(script.up for script in name.scripts)
    if head == "pi" and only_powers and not is_indexed and not letter.font:
        return None if context.known_as("pi", name.token) else (scalar(tree.PI), name.scripts)
    if head == "e" and only_powers and name.scripts:
        exponent = context.value(name.scripts[0].formula)
        if exponent.indices or not _is_number(context, name.scripts[0], exponent):
            node = context.node(exponent, "in an exponent")
            return scalar(functions.apply("exp", [node])), name.scripts[1:]
    if head in ("delta", "eta", "epsilon", "varepsilon", "f"):
        return _invariant(context, name, scripts)
    return None


def _is_number(context: Context, script: Script, exponent: Tensor) -> bool:
    """In e^2, e is a charge."""
    is_typed = all(token.kind != "letter" for token in script.tokens)
    return is_typed and rational(exponent.entries.get((), tree.ZERO)) is not None


def _position(context: Context, name: Written, scripts: Scripts) -> Found | None:
    spacetime, space = context.notation.ranges[:2]
    entries: Entries = {(axis,): tree.named(x) for axis, x in enumerate(context.spacetime)}
    if name.letter.is_vector:
        if not all(script.up for script in name.scripts):
            return None
        given, powers = [Filler(ARROW, space, True, name.token)], name.scripts
    else:
        given, powers = fillers(scripts[0][1] or []) or [], name.scripts[1:]
        if len(given) != 1 or not given[0].range or not spacetime.admits(given[0].range):
            return None
        if not given[0].up and given[0].range.is_plain and space.metric is None:
            raise name.token.error(
                "x with a lower spatial index may have the sign of the metric: raise it"
            )
    return filled(context.expander, [Slot(spacetime, True)], entries, given), powers


def _invariant(context: Context, name: Written, scripts: Scripts) -> Found | None:
    head, powers = name.head, []
    if (
        len(scripts) > 1
        and scripts[-1][0].up
        and len(fillers(scripts[0][1] or []) or ()) > 1
        and (scripts[-1][1] is None or scripts[-1][0].text == "2" and head != "f")
    ):
        scripts, powers = scripts[:-1], [scripts[-1][0]]
    found = [item for _, own in scripts for item in own or ()]
    given = fillers(found)
    if given is None or any(own is None for _, own in scripts) or len(given) < 2:
        return None
    is_typed = all(item.kind in ("digits", ",") for item in found)
    if is_typed and (
        not context.ranges
        or all(filler.up for filler in given)
        and not context.spacetime
        and head != "eta"
    ):
        return None
    raised = [item.text for item in found if item.up and item.kind == "digits"]
    if len(found) == 2 == len(given) and raised and not all(item.up for item in found):
        has_letter = any(item.kind == "index" for item in found)
        if head != "delta" or not has_letter and (raised == ["2"] or not context.spacetime):
            return None  # a power of the parameter epsilon_i
    over = _range(context, head, found, given)
    if over is None:
        return None
    if head == "f":
        make = (
            invariants.structure_constants if len(given) == 3 and over.kind == "algebra" else None
        )
    elif head in ("delta", "eta"):
        make = invariants.kronecker if head == "delta" else invariants.metric
        make = make if len(given) == 2 else None
    else:
        make = invariants.levi_civita
    return make and (make(context.expander, over, given), powers)


def _range(
    context: Context, head: str, found: Sequence[Item], given: Sequence[Filler]
) -> Range | None:
    """What the constant is taken over."""
    ranges = [item.range for item in found if item.range]
    numbers = [int(filler.value) for filler in given if filler.range is None]
    declared = context.notation.ranges
    if ranges:
        over = max(ranges, key=lambda over: len(over.values))
        is_wider = (
            0 in numbers or head == "eta" or "psilon" in head and len(given) > len(over.values)
        )
        return declared[0] if over.kind == "space" and is_wider else over
    if head == "delta":
        low = min(numbers)
        return Range("euclidean", (), range(low, max(numbers) + 1), None, {(low, low): 1})
    if head == "f":
        fitting = [over for over in declared if over.kind == "algebra"]
    elif head == "eta" or 0 in numbers:
        fitting = [over for over in declared if not over.values.start]
        fitting = [over for over in fitting if head == "eta" or len(over.values) == len(given)]
    else:
        wider = [over for over in declared[:1] if over.kind == "spacetime"]
        is_over_time = wider and len(wider[0].values) == len(given) > max(numbers)
        return wider[0] if is_over_time else euclidean(len(given))
    if len(fitting) > 1 and fitting[0].kind != "spacetime":
        raise found[0].token.error(f"{head} with numbers alone may belong to several ranges")
    return fitting[0] if fitting else None
