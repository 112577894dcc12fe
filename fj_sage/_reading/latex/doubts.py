"""Names that would have a meaning by the rules, but most likely not the one that was meant."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ...errors import UnsupportedError
from ..indices.families import Filler
from ..spelling import LETTER_NAMES
from .context import CONSTANT, DEFINED, VARIABLE, Context, Meaning
from .grammar import Factor, Script
from .refusals import ANTICOMMUTING, CONJUGATE, CURVED, MATRICES, named_refusal
from .scripts import Item, Written, labelled

USUAL_INDICES = ("i", "j", "k", "mu", "nu")
_GEOMETRY = {"g": 2, "R": 2, "G": 2, "Gamma": 3}  # with at least so many spacetime indices


def check_misfit(
    context: Context,
    name: Written,
    stem: str,
    meanings: Sequence[Meaning],
    scripts: Sequence[tuple[Script, list[Item] | None]],
) -> None:
    """Refuse a declared name with scripts that do not fit it, unless they make another name."""
    lower = [item for script, found in scripts if not script.up for item in found or ()]
    for meaning in meanings:
        family = meaning.family
        if family.is_vector and not name.letter.is_vector and not lower:
            raise name.token.error(
                f"{stem} stands beside a vector of that name: write |\\mathbf{{{stem}}}| for its "
                "length, or use another letter"
            )
        if meaning.role == CONSTANT or any(item.kind == "word" for item in lower):
            continue
        if name.letter.is_vector and not lower:
            raise name.token.error(
                f"{stem} is not declared as a vector of space: write its indices"
            )
        has_index = any(item.kind == "index" for item in lower)
        if not family.slots and not (has_index and context.spacetime):
            continue
        if letters := [item for item in lower if item.kind == "letter"]:
            raise letters[0].token.error(
                f"{letters[0].text} is no index: declare it in indices=, or write it in \\mathrm "
                "if it is a label"
            )
        if not context.spacetime and any(item.text == "0" for item in lower):
            continue
        rank = len(family.slots) - name.letter.is_vector
        hint = "write each of them, or define this in where=" if context.spacetime else "write each"
        raise name.token.error(f"{stem} takes {rank} ind{'ex' if rank == 1 else 'ices'}: {hint}")


def is_component(context: Context, name: Written, meaning: Meaning, own: list[list[Item]]) -> bool:
    """Whether typed numbers that fill the slots are indices. A lone upper 2 is noted."""
    family, found = meaning.family, [item for script in own for item in script]
    if (
        family.is_vector
        and not name.letter.is_vector
        and len(family.slots) > 1
        and any(item.kind == "digits" and len(item.text) > 1 for item in found)
    ):
        raise name.token.error(_pair(family.stem, found[0].text))
    if [(item.kind, item.up) for item in found] != [("digits", True)]:
        return True
    is_two = found[0].text == "2"
    if context.is_lagrangian:
        context.seen.setdefault(("square" if is_two else "upper", family.stem), name.token)
    slot = family.slots[0]
    return is_two or meaning.role != CONSTANT or slot.up or not slot.range.is_plain


def _pair(stem: str, digits: str) -> str:
    return (
        f"{stem}_{digits} may be a component or a difference of two vectors: write the "
        "difference, or a comma before the number of the component"
    )


def check_positions(
    context: Context, name: Written, meaning: Meaning, fillers: Sequence[Filler]
) -> None:
    family = meaning.family
    moved = [slot.up != filler.up for slot, filler in zip(family.slots, fillers)]
    is_square = len(family.slots) == 2 == sum(moved) and meaning.role != DEFINED
    if is_square and (
        family.stem == "g" or family.stem == "e" and family.slots[0].up != family.slots[1].up
    ):
        raise name.token.error(
            f"{family.stem} with both indices moved usually means its inverse, which is not "
            "supported: write it in components, or use another letter",
            UnsupportedError,
        )
    if context.spacetime or context.is_lagrangian or meaning.role != VARIABLE:
        return
    for slot, filler in zip(family.slots, fillers):
        if (
            slot.up
            and not filler.up
            and filler.range is None
            and filler.mark.kind == "digit"
            and slot.range.lowering.get(int(filler.value)) != [(filler.value, 1)]
        ):
            raise name.token.error(
                f"this may be the coordinate or the same with its index lowered: write "
                f"{family.stem}^{filler.value} for the coordinate"
            )


def check_undeclared(
    context: Context,
    name: Written,
    stem: str,
    labels: Sequence[Item],
    indices: Sequence[Item],
    powers: Sequence[Script],
) -> None:
    token, letter = name.token, name.letter
    if (
        letter.font in ("rm", "op")
        and len(letter.base) > 1
        and (error := named_refusal(token, letter.base))
    ):
        raise error
    _check_decoration(context, name, labels, indices)
    if context.spacetime:
        _check_field_theory(context, name, labels, indices, powers)
    if context.known_as(stem, token) and not indices:
        known = context.known_as(stem, token)
        if known != stem and known in context.components and len(labels[-1].text) > 1:
            raise token.error(_pair(name.head, labels[-1].text))
        if not letter.is_vector:
            return
    _check_parameter(context, name, stem, labels, powers)
    letters = [item for item in labels if item.kind == "letter"]
    for item in letters:
        context.seen.setdefault(("label", item.text), item.token)
    is_constant = name.head in ("epsilon", "varepsilon", "delta", "eta") and len(letters) > 1
    is_numbered = _is_numbered(context, name.head)
    if (
        is_constant
        or is_numbered
        and len(labels) == len(letters) == 1
        and letters[0].text in USUAL_INDICES
    ):
        raise letters[0].token.error(
            f"the index {letters[0].text} is not declared: give its range in indices=, or sum "
            "over it with \\sum"
        )
    if name.head == "f" and len(indices) == 3:
        raise token.error("f with three indices needs a Lie algebra in indices=, such as 'su(2)'")
    if (
        name.head == "p"
        and not context.is_lagrangian
        and (indices or letter.is_vector)
        and not context.known_as(f"{stem}{'_1' * (len(indices) + letter.is_vector)}", token)
    ):
        raise token.error("this is no momentum: name what it belongs to, as in p_{x_i}")
    if letter.is_vector:
        numbers = re.fullmatch(r"(.+)_(\d)(\d)", stem)
        if numbers and all(
            f"{numbers[1]}_{k}_1" in context.components for k in numbers.groups()[1:]
        ):
            raise token.error(_pair(numbers[1], numbers[2] + numbers[3]))
        if stem in ("r", "x", "q") and {"x", "y"} <= context.scope.coordinate_set:
            raise token.error(f"the vector {stem} is not made of x and y: make it the coordinate")


def _check_decoration(
    context: Context, name: Written, labels: Sequence[Item], indices: Sequence[Item]
) -> None:
    """A bar, a star or a tilde on something declared does not make it a parameter."""
    base, marks = name.letter.base, name.head.split("_")[1:]
    if context.spacetime and base == "psi" and "bar" in marks:
        raise name.token.error(ANTICOMMUTING, UnsupportedError)
    if not marks or context.known_as(labelled(name.head, labels), name.token):
        return
    shorter = labelled(name.head.rpartition("_")[0], labels)
    if (
        re.fullmatch("prime|[0-9]+", marks[-1])
        and name.head != name.bare
        and context.is_variable(shorter)
    ):
        raise name.token.error(f"this is not read as a derivative of {shorter}: write dots")
    plain = context.known_as(labelled(base, labels), name.token) or labelled(base, labels)
    roles = {m.role for stem in (base, plain) for m in context.meanings.get(stem, ())} - {CONSTANT}
    if not roles and not context.is_variable(plain):
        return
    if "bar" in marks or "star" in marks:
        raise name.token.error(CONJUGATE, UnsupportedError)
    if "T" in marks:
        raise name.token.error(MATRICES, UnsupportedError)
    if ("tilde" in marks or "hat" in marks or "plus" in marks or "minus" in marks) and (
        indices or context.spacetime or name.letter.is_vector
    ):
        raise name.token.error(f"{name.head} is not declared, though {base} is: define it")


def _check_field_theory(
    context: Context,
    name: Written,
    labels: Sequence[Item],
    indices: Sequence[Item],
    powers: Sequence[Script],
) -> None:
    token, head = name.token, name.head
    count = sum(bool(item.range and item.range.kind in ("spacetime", "space")) for item in indices)
    if count >= _GEOMETRY.get(head, count + 1) or head == "R" and len(indices) > 1:
        raise token.error(f"{head} is not declared, and {CURVED}", UnsupportedError)
    if head in ("gamma", "sigma_bar") and count or head == "sigma" and count == 2:
        raise token.error(ANTICOMMUTING, UnsupportedError)
    if head in ("D", "D_cal") and count:
        raise token.error(
            "a covariant derivative needs its definition: where=[r'D_\\mu \\phi = ...']"
        )
    if head in ("F", "H", "F_cal") and count > 1:
        raise token.error(
            f"{head} is not declared: define it in where=, or list it in functions= if it is given"
        )
    if count == len(indices) == 1 and powers and not indices[0].up:
        raise indices[0].token.error(
            f"{indices[0].text} may be a label or an index that the power contracts: write it in "
            "\\mathrm for a label, and else write both factors"
        )
    if (
        head == "p"
        and not indices
        and context.is_lagrangian
        and labelled("", labels)[1:] in context.scope.coordinate_set
    ):
        raise token.error("this is the name of a momentum: declare it as a field, or rename it")


def check_spelling(context: Context, name: Written, stem: str, labels: Sequence[Item]) -> None:
    """Refuse two symbols, such as k_1 and k^{(1)}, that would get one name."""
    first = context.heads.setdefault(stem, name.head)
    if first != name.head and stem not in context.known:
        raise name.token.error(f"two different symbols would both be named {stem}: rename one")
    is_new = stem not in context.known
    if stem == "i" and is_new and name.letter.font != "ord":
        context.seen.setdefault("i", name.token)
    if name.head == "p" and labels and is_new and not context.is_lagrangian and context.spacetime:
        raise name.token.error(f"{stem} is neither a parameter nor the momentum of a field")


def check_term(context: Context, factor: Factor) -> None:
    r"""Refuse the likes of ``+ \text{fermions}``."""
    word = factor.value.base if factor.kind == "name" and factor.value.font == "rm" else ""
    if re.fullmatch("[a-z]{5,}", word) and word not in LETTER_NAMES and word not in context.known:
        raise factor.token.error("a word is no term: drop it, or write what it stands for")


def _check_parameter(
    context: Context, name: Written, stem: str, labels: Sequence[Item], powers: Sequence[Script]
) -> None:
    """Refuse a new name that is rather a component of a coordinate, or a derivative."""
    token, is_marked = name.token, name.letter.font == "ord"
    if labels and labels[0].kind == ",":
        raise token.error("a comma is a derivative on a field only: write \\partial")
    is_slope = labels and all(context.moves(item.text) for item in labels)
    if is_slope or name.order and name.head != name.bare and not labels:
        context.seen.setdefault(("slope", name.bare), token)
    if is_marked or context.spacetime:
        return
    vectors = [f.stem for f in context.notation.variables if f.is_vector and f.stem in ("r", "x")]
    if vectors and stem in ("x", "y", "z") and not name.letter.is_vector:
        raise token.error(f"{stem} would be a parameter: write {vectors[0]}_{stem} for a component")
    if stem in ("x", "q") and powers and _is_numbered(context, stem):
        raise token.error(
            f"{stem} would be a parameter: write its coordinates as they are declared"
        )


def _is_numbered(context: Context, stem: str) -> bool:
    return context.is_variable(f"{stem}1") or context.is_variable(f"{stem}_1")


def check_powers(name: Written, powers: Sequence[Script], is_call: bool) -> None:
    """Refuse a superscript that is rather an index, as in g^{00} and g^{rr}(r)."""
    for script in powers:
        first, *rest = script.tokens
        is_twice = first.kind == "letter" and [token.text for token in rest] == [first.text]
        is_index = is_twice or re.fullmatch("0[0-9]*|1", script.text)
        if is_index or is_call and not re.fullmatch(r"-?[0-9](/[0-9])?|\\frac[0-9]+", script.text):
            raise script.token.error(
                f"{script.text} may be a power or an index of {name.head}: declare the indices, "
                "use a subscript, or put what is raised in brackets"
            )


def check_whole(context: Context) -> None:
    """What can be judged only once all of a text is read."""
    seen = context.seen
    for key, token in seen.items():
        trait, what = key if isinstance(key, tuple) else (key, None)
        if trait == "square" and ("upper", what) not in seen:
            raise token.error(
                f"{what}^2 may be a square or the component 2: write {what}^a {what}_a for the "
                f"square, and \\delta^2_a {what}^a for the component, with your own index"
            )
        if trait in ("label", "spread") and ("sum", what) in seen:
            raise token.error(
                f"{what} stands outside the sum over it, which ends with its term: put brackets "
                "around what is summed"
            )
        if trait == "slope" and ("call", what) in seen:
            raise token.error(
                f"this would not be a derivative of {what}: write {what}'(x), or "
                f"\\partial_x {what}(x, y)"
            )
        if trait == "prime" and "dot" in seen:
            raise token.error("beside dots, a prime on a coordinate may not be a time derivative")
        if trait == "i":
            raise token.error(
                "i may be the imaginary unit or a parameter: write \\mathrm{i} for the one, and "
                "another letter for the other"
            )
