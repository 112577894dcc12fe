"""
A name before a bracket: a product, or a function with its arguments.

It is a function if it is V or U, is declared as one or set as an operator, or if the bracket holds
a comma, or only a bare coordinate or the time.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

from ..._functions.jets import Jet
from ...errors import UnsupportedError
from .. import functions, tree
from ..calculus import names_in, substituted
from ..indices.tensors import ARROW, Tensor, scalar
from ..tree import Call, Node
from . import derivatives, lookup
from .context import CONSTANT, DEFINED, FUNCTION, VARIABLE, Context, Meaning
from .grammar import Factor, Sum, only_factor
from .lookup import Use
from .powers import raised
from .scripts import Written, written
from .tokens import THIN, Token


def sage_derivative(context: Context, factors: Sequence[Factor], place: int) -> Tensor | None:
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


def is_bare(context: Context, bracket: Factor) -> bool:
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


def takes(context: Context, name: Written, use: Use, bracket: Factor) -> bool:
    """Whether the bracket holds the arguments of the name before it."""
    meaning, family = use.meaning, use.meaning.family
    if meaning.role == VARIABLE or meaning.role == DEFINED and not meaning.arguments:
        return _is_point(context, bracket, name.token)
    if use.order or name.letter.font == "op":
        return True
    first = family.name([slot.range.values[0] for slot in family.slots])
    if meaning.role == CONSTANT and first not in context.scope.functions:
        return first not in context.scope.names and _is_new_function(context, name, use, bracket)
    if is_bare(context, bracket):
        return True
    is_spaced = bracket.token.gap >= THIN
    if context.spacetime and not meaning.arguments:  # it may be a source, and so a factor
        return not family.slots and not is_spaced and not use.powers
    if meaning.arguments and all(map(context.is_clock, _formals(context, meaning))):
        held = derivatives.held_names(context.value(bracket.args[0]))
        return any(map(context.is_clock, held)) and not any(map(context.is_variable, held))
    return not (meaning.arguments and is_spaced)


def _is_new_function(context: Context, name: Written, use: Use, bracket: Factor) -> bool:
    family, token = use.meaning.family, name.token
    inner = only_factor(bracket.args[0]) if len(bracket.args) == 1 else None
    is_potential = family.stem in ("V", "U") and not family.slots
    if is_bare(context, bracket):
        if bracket.scripts and inner and not is_potential:
            has_upper = any(script.up for script in written(context, inner).scripts)
            if has_upper or context.value(bracket.args[0]).indices:  # these need their bracket
                raise token.error(
                    "this may be a function or a product: write \\cdot before the bracket, or "
                    "list the name in functions="
                )
        return not (use.powers and bracket.scripts)
    if is_potential:  # Sage writes the product as V {\left( ... \right)}
        return not use.powers and not (bracket.value and bracket.token.gap)
    if family.stem in ("O", "O_cal") and not use.powers:
        raise token.error("O(...) stands for terms that are not given: drop it")
    if inner and not inner.scripts and bracket.token.gap < THIN:
        names = _bare_names(context, bracket.args[0]) or []
        is_parameter = len(names) == 1 and not context.moves(names[0]) and not inner.value.dots
        if is_parameter or inner.kind == "bars":
            raise token.error(
                "this may be a function or a product: drop the bracket, or list the name in "
                "functions=" + "".join(f", or pass time={one}" for one in names)
            )
    return False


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


def call(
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
    context.seen.setdefault(("call", stem), token)
    if use.order and len(args) > 1:
        raise token.error("a prime does not say by which argument: write \\partial_x")
    if use.powers and use.powers[0].text == "-1":
        raise token.error("this may be an inverse function or a quotient: write \\frac")

    def called(node: Node) -> Node:
        values = {n: Node("call", Call(n, (0,) * use.order), args) for n in names_in(node)}
        return substituted(node, values)

    return tensor.mapped(called)


def defined_call(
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
