"""
The value of a name, with its dots, its powers and perhaps its arguments.

A name before a bracket is a factor. It is a function if it is V or U, is declared as one or set
as an operator, or if the bracket holds a comma, or only a bare coordinate or the time.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

from ..._functions.jets import Jet, jet_name
from ...errors import UnsupportedError
from .. import functions, tree
from ..calculus import names_in, substituted
from ..indices.families import Slot, filled
from ..indices.tensors import ARROW, Entries, Tensor, scalar, scaled
from ..tree import Call, Node
from . import constants, derivatives, lookup
from .context import CONSTANT, DEFINED, FUNCTION, VARIABLE, Context, Meaning, momentum_name
from .grammar import Factor, Script, Sum, only_factor
from .lookup import Use
from .powers import length, raised
from .scripts import Written, written
from .tokens import THIN, Token


def name_value(context: Context, factors: Sequence[Factor], place: int) -> tuple[Tensor, int]:
    factor, end = factors[place], place + 1
    following = factors[end] if end < len(factors) else None
    if joined := _compound(context, factor, following):
        return name_value(context, [*factors[:end], joined, *factors[end + 1 :]], end)
    name = written(context, factor)
    derivatives.check_differential(context, factor, following)
    found = constants.number(context, name) or constants.unit_vector(context, name)
    found = found or _momentum(context, name)
    if found:
        return raised(context, *found), end
    if slope := _sage_derivative(context, factors, place):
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
        if is_potential or _is_bare(context, bracket):
            use = lookup.undeclared(context, plain, scripts)._replace(order=name.order)
    use = use or lookup.undeclared(context, name, scripts)
    if bracket and not _takes(context, name, use, bracket):
        bracket = None
    tensor = _applied(context, name, use, bracket)
    tensor = derivatives.by_items(context, use.derivatives, tensor)
    outer = bracket.scripts if bracket else ()
    return raised(context, raised(context, tensor, use.powers), outer), end + bool(bracket)


def _compound(context: Context, factor: Factor, following: Factor | None) -> Factor | None:
    r"""The one name that ``D_\mu \phi`` is, if that is defined."""
    if following is None or following.kind != "name" or following.joint:
        return None
    joined = compound(factor, following)
    return joined if joined.value.base in context.compounds else None


def compound(first: Factor, second: Factor) -> Factor:
    head = first.value.base if first.kind == "name" else first.value
    letter = second.value._replace(base=f"{head} {second.value.base}")
    own = [Script(s.up, s.token, s.tokens, not k, s.covered) for k, s in enumerate(first.scripts)]
    return Factor("name", first.token, letter, (), (*second.scripts, *own), first.joint)


def _direction(context: Context, factor: Factor) -> Tensor:
    """A vector with a hat, which has the length 1."""
    letter = factor.value._replace(accents=factor.value.accents[:-1], dots=0)
    lower = tuple(script for script in factor.scripts if not script.up)
    vector = name_value(context, [factor._replace(value=letter, scripts=lower)], 0)[0]
    unit = context.expander.product([vector, scalar(tree.inverse(length(context, vector)))])
    unit = derivatives.in_time(context, unit, factor.value.dots, factor.token)
    return raised(context, unit, [script for script in factor.scripts if script.up])


def _momentum(context: Context, name: Written) -> constants.Found | None:
    """The momentum of what the subscript names, whose indices are summed plainly."""
    lower = [script for script in name.scripts if not script.up]
    if context.is_lagrangian or name.head != "p" or len(lower) != 1:
        return None
    tokens = [token for token in lower[0].tokens if token.kind != "{"]
    letters = [token.text for token in tokens if token.kind == "letter"]
    if not letters or tokens[0].kind not in ("letter", "command") or letters[0] in context.bound:
        return None
    if not any(token.kind == "letter" for token in tokens[:3]) or "," in lower[0].text[:2]:
        return None
    if tokens[0].kind == "command" and not re.fullmatch(
        r"\\(d+ot|vec|bar|hat|tilde)", tokens[0].text
    ):
        return None
    inner = only_factor(lower[0].formula)
    if inner is None or inner.kind != "name":
        return None
    position = written(context, inner)
    context.is_lagrangian, seen = True, dict(context.seen)  # p_{x_1} is named after x_1
    use = lookup.declared(context, position, lookup.scripts_of(context, position))
    context.is_lagrangian, context.seen = False, seen
    if use is None or use.meaning.role != VARIABLE or use.powers or use.derivatives or use.order:
        return None
    if letters[0] in context.ranges and "p" in context.meanings and not inner.scripts:
        return None
    family, fillers = use.meaning.family, use.fillers
    if not context.spacetime:
        pairs = zip(family.slots, fillers)
        fillers = [f if f.range else f._replace(up=slot.up) for slot, f in pairs]
    entries = {
        key: scaled(
            _momentum_symbol(context, jet_name(entry[1], position.letter.dots), name), entry[0]
        )
        for key, entry in family.components.items()
        if entry
    }
    slots = [Slot(slot.range, not slot.up) for slot in family.slots]
    tensor = filled(
        context.expander, slots, entries, [f._replace(up=not f.up) for f in fillers], True
    )
    return _dotted(context, name, tensor), [script for script in name.scripts if script.up]


def _momentum_symbol(context: Context, position: str, name: Written) -> Node:
    return tree.named(momentum_name(position) if context.spacetime else f"p_{position}")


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


def _sage_derivative(context: Context, factors: Sequence[Factor], place: int) -> Tensor | None:
    r"""``\mathrm{D}_{0, 1}\left(V\right)\left(x, y\right)``, as Sage writes it."""
    first, *rest = factors[place : place + 3]
    if first.value[:2] != ("D", "rm") or [f.kind for f in rest] != ["bracket"] * 2:
        return None
    inner = only_factor(rest[0].args[0])
    slots = first.scripts[0].text if len(first.scripts) == 1 else ""
    if inner is None or inner.kind != "name" or not re.fullmatch(r"\d{1,4}(,\d{1,4})*", slots):
        return None
    name = written(context, inner)
    use = lookup.undeclared(context, name, lookup.scripts_of(context, name))
    call = Call(use.meaning.family.stem, tuple(sorted(map(int, slots.split(",")))))
    if use.fillers or use.powers or name.letter.dots:
        raise name.token.error("expected the name of a function")
    node = Node("call", call, _arguments(context, rest[1].args))
    return raised(context, scalar(node), rest[1].scripts)


def _bare_names(context: Context, formula: Sum) -> list[str] | None:
    """The symbols that an argument stands for, if it is a mere name, or one like x(t)."""
    first, *rest = formula[0].factors
    if len(formula) > 1 or formula[0].is_negative or first.kind != "name" or len(rest) > 1:
        return None
    if rest and not (rest[0].kind == "bracket" and all(map(_is_name, rest[0].args))):
        return None
    nodes = list(context.value(formula).entries.values())
    if not nodes or any(node.kind != "symbol" for node in nodes):
        return None
    return [node.value for node in nodes]


def _is_name(formula: Sum) -> bool:
    inner = only_factor(formula)
    return inner is not None and inner.kind == "name"


def _is_bare(context: Context, bracket: Factor) -> bool:
    if len(bracket.args) > 1:
        return True
    names = _bare_names(context, bracket.args[0])
    return bool(names) and all(context.moves(n) and Jet.named(n).base == n for n in names or ())


def _is_point(context: Context, bracket: Factor, token: Token) -> bool:
    """Whether the bracket holds just the time, or the point of spacetime."""
    found = [_bare_names(context, arg) for arg in bracket.args]
    names = [name for own in found for name in own or ()]
    if None in found:
        return False
    if context.spacetime:
        if names == ["x"] or sorted(names) == sorted(context.spacetime):
            return True
        if set(names) <= set(context.spacetime):
            raise token.error(f"a field depends on all of ({', '.join(context.spacetime)})")
    elif len(names) == 1 and not context.is_variable(names[0]):
        if names[0] != context.time and (context.scope.time or names[0] != "tau"):
            raise token.error(
                f"this may be a product, or {names[0]} may be the time: drop the bracket, or "
                f"pass time={names[0]}"
            )
        context.learn_time(names[0], token)
        return True
    return False


def _takes(context: Context, name: Written, use: Use, bracket: Factor) -> bool:
    """Whether the bracket holds the arguments of the name before it."""
    meaning, token = use.meaning, name.token
    family, is_spaced = (
        meaning.family,
        bracket.token.gap >= THIN or bracket.value and bracket.token.gap,
    )
    if meaning.role == VARIABLE or meaning.role == DEFINED and not meaning.arguments:
        return _is_point(context, bracket, token)
    first = family.name([slot.range.values[0] for slot in family.slots])
    if use.order or name.letter.font == "op":
        return True
    if meaning.role == CONSTANT and first in context.scope.names:
        return False
    if _is_bare(context, bracket):
        inner = only_factor(bracket.args[0])
        if bracket.scripts and meaning.role == CONSTANT and len(bracket.args) == 1 and inner:
            tensor = context.value(bracket.args[0])
            if tensor.indices or any(script.up for script in inner.scripts):
                raise token.error(
                    "this may be a function or a product: write \\cdot before the bracket, or "
                    "list the name in functions="
                )
        return not (use.powers and bracket.scripts and meaning.role == CONSTANT)
    if meaning.role == CONSTANT and first not in context.scope.functions:
        inner = only_factor(bracket.args[0])
        if inner and inner.kind == "bars" and first not in ("V", "U") and not inner.scripts:
            raise token.error("this may be a function: list it in functions=, or drop the bracket")
        return first in ("V", "U") and not use.powers and not (bracket.value and is_spaced)
    if meaning.role == FUNCTION and context.spacetime and not meaning.arguments:
        return not family.slots and not is_spaced and not use.powers
    if meaning.arguments and all(map(context.is_clock, _formals(context, meaning))):
        held = derivatives.held_names(context.value(bracket.args[0]))
        return any(map(context.is_clock, held)) and not any(map(context.is_variable, held))
    return not (meaning.arguments and is_spaced)


def _arguments(context: Context, formulas: Sequence[Sum]) -> tuple[Node, ...]:
    """A vector, or a coordinate with a free index, stands for all its components."""
    nodes = []
    for formula in formulas:
        tensor = context.value(formula)
        if tensor.letters not in ([], [ARROW]) and not _bare_names(context, formula):
            context.node(tensor, "in an argument")
        for index in tensor.indices:
            context.seen.setdefault(("spread", index.letter), index.mark)
        nodes += [node for _, node in context.expander.components(tensor)]
    return tuple(nodes)


def _formals(context: Context, meaning: Meaning) -> list[str]:
    return sorted(names_in(Node("+", None, _arguments(context, meaning.arguments))))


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
        tensor, order = _defined_call(context, meaning, tensor, bracket, order, token), 0
    elif meaning.role == FUNCTION or meaning.role == CONSTANT and bracket:
        tensor, order = _call(context, name, use, tensor, bracket), 0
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


def _call(
    context: Context, name: Written, use: Use, tensor: Tensor, bracket: Factor | None
) -> Tensor:
    meaning, token = use.meaning, name.token
    stem, args = (
        meaning.family.stem,
        _arguments(context, bracket.args if bracket else meaning.arguments),
    )
    names = [arg.value for arg in args if arg.kind == "symbol"]
    if context.spacetime and len(names) == len(args):
        is_source = meaning.role == FUNCTION and not meaning.arguments
        is_indexed = any(slot.range.kind == "spacetime" for slot in meaning.family.slots)
        if is_source and (not args or names == ["x"] or sorted(names) == sorted(context.spacetime)):
            args = tuple(map(tree.named, context.spacetime))
        elif is_indexed and names == ["x"] and meaning.role == CONSTANT:
            raise token.error(
                f"{stem}(x) may depend on all of spacetime: list {stem} in functions="
            )
    if not args:
        raise token.error(
            f"the function {stem} lacks its arguments: write them, or declare it with them, as in "
            f"functions=['{stem}(t)']"
        )
    if meaning.role == CONSTANT and name.letter.font != "op" and stem in ("delta", "Theta"):
        message = (
            f"{stem}(...) is not smooth: if it is an arbitrary function, list it in functions="
        )
        raise token.error(message, UnsupportedError)
    if functions.elementary_name(stem) or stem in functions.DERIVATIVES:
        raise token.error(f"an arbitrary function cannot be named {stem}")
    if use.order and len(args) > 1:
        raise token.error("a prime does not say by which argument: write \\partial_x")
    if use.powers and use.powers[0].text == "-1":
        raise token.error("this may be an inverse function or a quotient: write \\frac")

    def called(node: Node) -> Node:
        values = {n: Node("call", Call(n, (0,) * use.order), args) for n in names_in(node)}
        return substituted(node, values)

    return tensor.mapped(called)


def _defined_call(
    context: Context,
    meaning: Meaning,
    tensor: Tensor,
    bracket: Factor | None,
    order: int,
    token: Token,
) -> Tensor:
    formals = _arguments(context, meaning.arguments)
    given = _arguments(context, bracket.args) if bracket else formals
    if any(formal.kind != "symbol" for formal in formals):
        raise token.error(f"the definition of {meaning.family.stem} needs symbols as arguments")
    if len(given) != len(formals) or order and len(formals) > 1:
        raise token.error(f"{meaning.family.stem} is defined with {len(formals)} argument(s)")
    for _ in range(order):
        tensor = tensor.mapped(context.derivation(formals[0].value))
    values = {
        f.value: g for f, g in zip(formals, given) if g.kind != "symbol" or g.value != f.value
    }
    held = derivatives.held_names(tensor)
    is_hidden = any(map(context.is_clock, values)) and any(map(context.is_variable, held))
    if is_hidden or any(Jet.named(n).base in values and n not in values for n in held):
        raise token.error(
            f"{meaning.family.stem} can be used only with the arguments of its definition"
        )
    return tensor.mapped(lambda node: substituted(node, values)) if values else tensor
