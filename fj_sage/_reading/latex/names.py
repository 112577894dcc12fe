"""The value of a name, with its indices, its dots, its powers and perhaps its arguments."""

from __future__ import annotations

from collections.abc import Sequence

from ..._functions.jets import jet_name
from .. import tree
from ..indices.families import filled
from ..indices.tensors import Entries, Tensor, scalar, scaled
from . import calls, constants, derivatives, doubts, lookup
from .context import CONSTANT, DEFINED, FUNCTION, VARIABLE, Context, Meaning
from .grammar import Factor, Script
from .lookup import Use
from .momenta import momentum
from .powers import length, raised
from .scripts import Written, written
from .tokens import Token


def name_value(context: Context, factors: Sequence[Factor], place: int) -> tuple[Tensor, int]:
    factor, end = factors[place], place + 1
    following = factors[end] if end < len(factors) else None
    if joined := _compound(context, factor, following):
        return name_value(context, [*factors[:end], joined, *factors[end + 1 :]], end)
    name = written(context, factor)
    derivatives.check_differential(context, factor, following)
    found = constants.number(context, name) or constants.unit_vector(context, name)
    if not found and (tensor := momentum(context, name)):
        found = _dotted(context, name, tensor), [script for script in name.scripts if script.up]
    if found:
        return raised(context, *found), end
    if slope := calls.sage_derivative(context, factors, place):
        return slope, place + 3
    if (
        name.letter.is_vector
        and name.letter.accents[-1:] == ("hat",)
        and name.head not in context.meanings
    ):
        return _direction(context, factor), end
    scripts = lookup.scripts_of(context, name)
    use = lookup.declared(context, name, scripts)
    if use is None and (found := constants.builtin(context, name, scripts)):
        return raised(context, *found), end
    bracket = (
        following if following and following.kind == "bracket" and not following.joint else None
    )
    if use is None and bracket and name.order:
        plain = name._replace(head=name.bare)
        is_potential = name.bare in ("V", "U") and all(script.up for script in name.scripts)
        if is_potential or name.letter.font == "op" or calls.is_bare(context, bracket):
            use = lookup.undeclared(context, plain, scripts)._replace(order=name.order)
    use = use or lookup.undeclared(context, name, scripts)
    if bracket and not calls.takes(context, name, use, bracket):
        bracket = None
    if use.meaning.role != VARIABLE:
        doubts.check_powers(name, use.powers, bool(bracket))
    tensor = _applied(context, name, use, bracket)
    tensor = derivatives.by_items(context, use.derivatives, tensor)
    outer = bracket.scripts if bracket else ()
    return raised(context, raised(context, tensor, use.powers), outer), end + bool(bracket)


def _compound(context: Context, factor: Factor, following: Factor | None) -> Factor | None:
    r"""The one name that ``D_\mu \phi`` is, if that is defined."""
    if not context.compounds or following is None or following.kind != "name" or following.joint:
        return None
    joined = compound(factor, following)
    return joined if joined.value.base in context.compounds else None


def compound(first: Factor, second: Factor) -> Factor:
    letter = second.value._replace(base=f"{first.value.base} {second.value.base}")
    own = [Script(s.up, s.token, s.tokens, not k, s.covered) for k, s in enumerate(first.scripts)]
    return Factor("name", first.token, letter, (), (*second.scripts, *own), first.joint)


def bracketed_compound(context: Context, factor: Factor) -> Factor | None:
    r"""The same for ``(D_\mu \phi)^a``."""
    inside = (
        factor.args[0][0].factors if factor.kind == "bracket" and len(factor.args[0]) == 1 else ()
    )
    if [part.kind for part in inside] != ["name", "name"] or factor.args[0][0].is_negative:
        return None
    if not any(token.text in context.ranges for s in factor.scripts for token in s.tokens):
        return None
    return compound(inside[0], inside[1]._replace(scripts=inside[1].scripts + factor.scripts))


def _direction(context: Context, factor: Factor) -> Tensor:
    """A vector with a hat, which has the length 1."""
    letter = factor.value._replace(accents=factor.value.accents[:-1], dots=0)
    lower = tuple(script for script in factor.scripts if not script.up)
    vector = name_value(context, [factor._replace(value=letter, scripts=lower)], 0)[0]
    unit = context.expander.product([vector, scalar(tree.inverse(length(context, vector)))])
    unit = derivatives.in_time(context, unit, factor.value.dots, factor.token)
    return raised(context, unit, [script for script in factor.scripts if script.up])


def _dotted(context: Context, name: Written, tensor: Tensor) -> Tensor:
    dots, names = name.letter.dots, derivatives.held_names(tensor)
    if (
        dots
        and not context.is_lagrangian
        and not context.spacetime
        and names <= context.known
        and all(
            node.kind == "symbol" and node.value != context.time for node in tensor.entries.values()
        )
    ):
        return tensor.mapped(lambda node: tree.named(jet_name(node.value, dots)))
    if dots:
        context.seen.setdefault("dot", name.token)
    return derivatives.in_time(context, tensor, dots, name.token)


def entries_of(context: Context, meaning: Meaning, token: Token) -> Entries:
    """The symbols of the components, or the values of a definition."""
    if meaning.entries is None and meaning.compute:
        meaning.entries = meaning.compute()
    elif meaning.entries is None:
        family, symbols = meaning.family, {}
        for name in family.independent:
            is_new = meaning.role != VARIABLE and family.slots
            symbols[name] = tree.named(
                context.resolved(name, token, is_typed=False) if is_new else name
            )
        context.expander.spend(len(family.components))
        meaning.entries = {
            k: scaled(symbols[e[1]], e[0]) for k, e in family.components.items() if e
        }
    return meaning.entries


def _applied(context: Context, name: Written, use: Use, bracket: Factor | None) -> Tensor:
    meaning, token, order = use.meaning, name.token, use.order
    entries = entries_of(context, meaning, token)
    tensor = filled(context.expander, meaning.family.slots, entries, use.fillers)
    if meaning.role == DEFINED and meaning.arguments:
        tensor, order = calls.defined_call(context, meaning, tensor, bracket, order, token), 0
    elif meaning.role == FUNCTION or meaning.role == CONSTANT and bracket:
        tensor, order = calls.call(context, name, use, tensor, bracket), 0
    elif (
        meaning.role == CONSTANT
        and meaning.family.stem == "g"
        and len(use.fillers) == 2
        and not meaning.family.slots[0].range.is_plain
    ):
        raise token.error("g would be any constant: write \\eta for the flat metric, or g(x)")
    if order and context.spacetime:
        if len(context.spacetime) != 2 or not name.head.endswith("prime"):
            raise token.error("this derivative does not say by what: write \\partial_x")
        for _ in range(order):
            tensor = tensor.mapped(context.derivation(1))
    elif order:
        if name.head.endswith("prime"):
            context.seen.setdefault("prime", token)
        tensor = derivatives.in_time(context, tensor, order, token)
    return _dotted(context, name, tensor)
