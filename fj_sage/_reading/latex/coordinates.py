r"""The coordinates of a system in LaTeX: ``x_i`` and ``\mathbf{r}`` stand for several."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from ..._functions.jets import jet_name
from ...errors import InputError
from .. import tree
from ..indices.families import Family, Slot
from ..indices.ranges import Range, declared_range
from ..limits import shorten
from ..notation import Notation
from ..scope import Scope
from ..tree import Call, Node
from .context import Findings
from .declarations import Declared, declaration, declared
from .doubts import USUAL_INDICES
from .evaluation import Evaluator
from .grammar import only_factor, parse
from .reader import Reader, located
from .tokens import Token


def read_name(text: str, scope: Scope) -> str:
    r"""The name of the one symbol or jet that a text such as ``\dot\theta_1`` is."""
    origin = Token("end", "", text, 0)
    with located():
        reader = Reader(scope, Findings(), False, None)
        sides = [side for statement in reader.statements(text) for side in statement]
        factor = only_factor(parse(sides[0], origin)) if len(sides) == 1 else None
        if factor and factor.kind == "name":
            found = declared(reader, [factor._replace(value=factor.value._replace(dots=0))])
            if not found.family.slots and not found.numbers:
                name = reader.known_as(found.family.stem, origin) or found.family.stem
                return jet_name(name, factor.value.dots)
    raise InputError(f"expected the name of one symbol, not {shorten(text)}")


def read_declared(texts: Sequence[str], notation: Notation) -> tuple[list[list[Node]], Notation]:
    """The trees of the coordinates that each text declares, and the notation with them."""
    context = Evaluator(Scope(notation=notation), Findings(), True)
    with located():
        found = [declaration(context, text) for text in texts]
        trees = [_trees(context, one) for one in found]
    families = [one.family for one in found if one.family.slots]
    numbered: dict[str, list[int]] = defaultdict(list)
    ranges = list(notation.ranges)
    for one in found:
        numbered[one.family.stem] += one.numbers
    for stem, values in numbered.items():
        if values:
            over = _range(stem, sorted(values), ranges)
            ranges += [over] * (over not in ranges)
            families.append(Family(stem, (Slot(over, True),)))
    return trees, replace(notation, ranges=tuple(ranges), variables=tuple(families))


def _trees(context: Evaluator, found: Declared) -> list[Node]:
    family = found.family
    names = [family.name(found.numbers)] if found.numbers else list(family.independent)
    if not found.arguments:
        return [tree.named(name) for name in names]
    times = [declared(context, argument[0].factors).family.stem for argument in found.arguments]
    return [Node("call", Call(name), tuple(map(tree.named, times))) for name in names]


def _range(stem: str, values: list[int], ranges: Sequence[Range]) -> Range:
    """That of the coordinates q^1, q^2 and so on."""
    if values[0] > 1 or values != list(range(values[0], values[0] + len(values))):
        raise InputError(f"the upper indices of {stem} must count up from 0 or 1, each once")
    same = [over for over in ranges if list(over.values) == values]
    return same[0] if same else declared_range((), len(values) if values[0] else "+" * len(values))


def check_declared(names: Sequence[str], typed: Sequence[str]) -> None:
    """Refuse a lone x_i, which would be one coordinate although its index looks summed."""
    for name in names:
        stem, _, letter = name.rpartition("_")
        if (
            letter in USUAL_INDICES
            and any(text.endswith((letter, letter + "}")) for text in typed)
            and stem
            and sum(other.startswith(f"{stem}_") for other in names) == 1
        ):
            raise InputError(
                f"the index {letter} of {name} is not declared: give its range, as in "
                f"indices={{'{letter}': 3}}, or write it in \\mathrm if it is a label"
            )
