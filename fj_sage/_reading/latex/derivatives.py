r"""Derivatives in their notations: ∂_μ, ∂_x, ∇, □ and d/dt. Each acts on the next factor only."""

from __future__ import annotations

from collections.abc import Sequence

from ..._functions.jets import TIME
from ...errors import UnsupportedError
from .. import tree
from ..calculus import names_in
from ..indices import invariants
from ..indices.families import Filler, Slot, filled
from ..indices.ranges import Range
from ..indices.tensors import ARROW, Entries, Tensor, scalar, scaled
from ..limits import check_order
from ..tree import Node
from .context import Context, rational
from .grammar import Factor, Script, Sum, only_factor, row
from .refusals import CURVED
from .scripts import Item, fillers, items
from .tokens import Token


def held_names(tensor: Tensor) -> set[str]:
    return names_in(Node("+", None, tuple(tensor.entries.values())))


def check_moving(context: Context, operand: Tensor, token: Token) -> None:
    names = held_names(operand)
    if operand.entries and not any(map(context.moves, names)):
        what = "a field" if context.spacetime else "a coordinate"
        raise token.error(
            f"this derivative acts on {', '.join(sorted(names)[:3]) or 'a number'}, which is not "
            f"{what}: declare it, give a function its arguments, or put brackets around a product"
        )


def in_time(context: Context, operand: Tensor, order: int, token: Token) -> Tensor:
    if order:
        check_order(order)
        check_moving(context, operand, token)
    for _ in range(order):
        operand = operand.mapped(context.derivation(TIME))
    return operand


def _along(context: Context, variables: Tensor, operand: Tensor, is_total: bool = False) -> Tensor:
    """The derivatives by the entries of ``variables``, which are symbols up to a sign."""
    if ARROW in variables.letters and ARROW in operand.letters:
        raise variables.indices[0].mark.error("the gradient of a vector needs indices")
    entries = {}
    for key, node in variables.entries.items():
        (name,) = names_in(node)
        sign = node.args[0].value if node.kind == "*" else 1
        by = context.spacetime.index(name) if name in context.spacetime else name
        context.expander.spend(len(operand.entries))
        derivative = operand.mapped(context.derivation(TIME if is_total else by))
        entries.update({key + k: scaled(value, sign) for k, value in derivative.entries.items()})
    indices = (*variables.indices, *operand.indices)
    return context.expander.traced(Tensor(indices, entries, operand.summed))


def _axes(context: Context, token: Token, over: Range | None) -> tuple[Slot, Entries]:
    """The slot of ∂, and what it differentiates by."""
    if context.spacetime:
        entries: Entries = {
            (axis,): tree.named(name) for axis, name in enumerate(context.spacetime)
        }
        return Slot(context.notation.ranges[0], False), entries
    families = [family for family in context.notation.variables if len(family.slots) == 1]
    families = [f for f in families if over is None or f.slots[0].range.admits(over)]
    if len(families) != 1:
        raise token.error(
            "it is not clear by which coordinates this differentiates: write "
            "\\frac{\\partial}{\\partial x}, and a velocity as \\dot{x}"
        )
    slot, names = families[0].slots[0], families[0].independent
    return Slot(slot.range, not slot.up), {key: tree.named(name) for name, key in names.items()}


def _partial(context: Context, filler: Filler, operand: Tensor) -> Tensor:
    slot, entries = _axes(context, filler.mark, filler.range)
    if not (slot.range.admits(filler.range) if filler.range else filler.value in slot.range.values):
        raise filler.mark.error(f"there is no derivative along the index {filler.value}")
    return _along(context, filled(context.expander, [slot], entries, [filler]), operand)


def by_items(context: Context, found: Sequence[Item], operand: Tensor) -> Tensor:
    """The derivatives that the items of a script name."""
    for item in found:
        name = item.kind != "digits" and context.known_as(item.text, item.token)
        if name and context.is_clock(name) or item.text == context.time:
            operand = _by_symbols(
                context, scalar(tree.named(name or item.text)), operand, item.token
            )
        elif item.kind != ",":
            given = fillers([item], whole=len(context.spacetime) > 10)
            if given is None:
                raise item.token.error(f"{item.text} is neither an index nor a coordinate")
            for filler in given:
                operand = _partial(context, filler, operand)
    return operand


def _by_symbols(
    context: Context, variables: Tensor, operand: Tensor, token: Token, is_partial: bool = True
) -> Tensor:
    """The derivative by a symbol or by a tensor of them, which may be the one along the motion."""
    for node in variables.entries.values():
        is_signed = node.kind == "*" and [rational(arg) for arg in node.args[:-1]] == [-1]
        if (node.args[-1] if is_signed else node).kind != "symbol":
            raise token.error(
                "a derivative is taken by a symbol only, and has its order on the d above"
            )
    names, held = held_names(variables), held_names(operand)
    flipped = tuple(index._replace(up=not index.up) for index in variables.indices)
    variables, name = variables._replace(indices=flipped), min(names, default="")
    if context.spacetime or flipped or context.is_variable(name):
        is_time = False
    elif name == context.time:
        is_explicit = is_partial and name in held and any(map(context.is_variable, held))
        if is_explicit and any(node.kind != "call" for node in operand.entries.values()):
            raise token.error(
                f"this derivative by {name} may be partial or total: write \\frac{{d}}{{d{name}}} "
                "for the total one, and apply a partial one to a function alone"
            )
        is_time = not is_explicit
    else:
        is_time = not context.scope.time and (not is_partial or name not in held)
        is_time = is_time and name not in context.known
    if is_time and context.is_lagrangian:
        context.learn_time(name, token)
    if is_time or all(map(context.moves, names)):
        check_moving(context, operand, token)
    elif names.isdisjoint(held):
        raise token.error(f"this does not hold {name}, which is neither a coordinate nor the time")
    return _along(context, variables, operand, is_time)


def _order(context: Context, scripts: Sequence[Script]) -> int:
    order = 1
    for script in scripts:
        order *= context.integer(script.formula, script.token, "the order of a derivative")
        if order < 1:
            raise script.token.error("an inverse derivative is not local", UnsupportedError)
        check_order(order)
    return order


def operator(context: Context, factors: Sequence[Factor], place: int) -> tuple[Tensor, int]:
    """∂, ∇ or □, with what it acts on."""
    factor, token = factors[place], factors[place].token
    scripts = [(script, items(context, script)) for script in factor.scripts]
    lower = [script for script, _ in scripts if not script.up]
    has_index = [bool(own) and any(item.range for item in own or ()) for _, own in scripts]
    if factor.value == "nabla" and (lower or any(has_index)):
        ranges = [item.range for _, own in scripts for item in own or () if item.range]
        if not ranges or not all(over.is_plain for over in ranges):
            raise token.error(
                f"\\nabla with an index is a covariant derivative: {CURVED}", UnsupportedError
            )
        factor = factor._replace(value="partial")
    if factor.value == "Box" and (lower or not context.spacetime):
        raise token.error("\\Box is the wave operator of a field theory, and takes no index")
    if place + 1 == len(factors) or factors[place + 1].joint == "/":
        raise token.error("this derivative has nothing to act on")
    joint = factors[place + 1].joint
    operand, end = context.unit(factors, place + 1)
    if joint and (factor.scripts or factor.value == "Box" or ARROW not in operand.letters):
        raise token.error("only a divergence or a curl has an operator after its derivative")
    if factor.value == "partial" and factor.scripts:
        return _scripted(context, factor, scripts, operand), end
    check_moving(context, operand, token)
    order = _order(context, factor.scripts)
    over = _axes(context, token, None)[0].range
    if factor.value == "nabla" and context.spacetime:
        over = context.notation.ranges[1]
    first = Filler("<", over, False, token)
    if joint == "times":
        gradient = _partial(context, first, operand.renamed(ARROW, ">"))
        return invariants.cross(context.expander, [gradient]), end
    if joint:
        result = _partial(context, first, _in_range(operand, over, token))
        return result._replace(summed=result.summed - {"<"}), end
    pairs, is_odd = (order, 0) if factor.value == "Box" else divmod(order, 2)
    for _ in range(pairs):
        operand = _partial(context, first, _partial(context, first, operand))
        operand = operand._replace(summed=operand.summed - {"<"})
    return _partial(context, first._replace(value=ARROW), operand) if is_odd else operand, end


def _in_range(vector: Tensor, over: Range, token: Token) -> Tensor:
    own = vector.indices[vector.letters.index(ARROW)].range
    if own.values != over.values:
        raise token.error(
            f"this derivative has {len(over.values)} components, and its vector {len(own.values)}"
        )
    return vector.renamed(ARROW, "<")


def _scripted(
    context: Context,
    factor: Factor,
    scripts: Sequence[tuple[Script, list[Item] | None]],
    operand: Tensor,
) -> Tensor:
    """∂ with scripts. Once one has given a direction, a number above is an order."""
    has_lower = any(not script.up for script, _ in scripts)
    powers = [s for s, own in scripts if s.up and not any(item.range for item in own or ())]
    if not has_lower and len(powers) == len(scripts):
        if powers[0].text == "2":
            raise factor.token.error(
                "\\partial^2 may be the wave operator or one component: write \\Box, or \\partial_2"
            )
        powers = powers[1:]
    for _ in range(_order(context, powers)):
        for script, own in scripts:
            if script in powers:
                continue
            named = None if script.up or not own or own[0].kind != "letter" else script
            single = named and "," not in script.text and only_factor(script.formula)
            if single:
                operand = _by_symbols(context, context.value(script.formula), operand, script.token)
            elif own is None:
                raise script.token.error(f"{script.text} is no index: write a coordinate below")
            else:
                check_moving(context, operand, factor.token)
                operand = by_items(context, own, operand)
    return operand


def _differential(context: Context, factor: Factor) -> str | None:
    """ "d" or "partial", if the factor is one of them."""
    if any(not script.up for script in factor.scripts):
        return None
    if factor.kind == "operator" and factor.value == "partial":
        return "partial"
    is_d = factor.kind == "name" and factor.value[2:] == ((), 0, False) and factor.value.base == "d"
    is_free = is_d and factor.value.font in ("", "it") and not context.is_variable("d")
    return "d" if is_free or is_d and factor.value.font == "rm" else None


def _steps(context: Context, below: Sum) -> list[tuple[str, Factor, tuple[Script, ...]]]:
    """The differentials of a denominator, if it has nothing else, each with its outer power."""
    if len(below) > 1 or below[0].is_negative:
        return []
    steps, factors = [], list(below[0].factors)
    while factors:
        first = factors.pop(0)
        if (
            first.kind in ("bracket", "group")
            and len(first.args) == 1
            and len(first.args[0][0].factors) == 2
        ):
            inner = _steps(context, first.args[0])
            if len(inner) != 1:
                return []
            steps.append((*inner[0][:2], first.scripts))
            continue
        kind = _differential(context, first)
        if (
            not kind
            or first.scripts
            or not factors
            or factors[0].kind != "name"
            or factors[0].joint
        ):
            return []
        steps.append((kind, factors.pop(0), ()))
    return steps


def leibniz(context: Context, factors: Sequence[Factor], place: int) -> tuple[Tensor, int] | None:
    r"""``\frac{dx}{dt}``, or ``\frac{\partial}{\partial x}`` with what follows it."""
    fraction = factors[place]
    above, below = fraction.args
    steps = _steps(context, below)
    first = above[0].factors[0]
    if first.kind == "group" and not first.scripts and len(above) == len(first.args[0]) == 1:
        above = (above[0]._replace(factors=first.args[0][0].factors + above[0].factors[1:]),)
        first = above[0].factors[0]
    if not steps or len(above) > 1 or _differential(context, first) != steps[0][0]:
        return None
    end = place + 1
    if above[0].factors[1:]:
        operand = context.value(row(*above[0].factors[1:]))
    elif end < len(factors) and not factors[end].joint and not fraction.scripts:
        operand, end = context.unit(factors, end)
    else:
        raise fraction.token.error("this derivative has nothing to act on")
    wanted, count = _order(context, first.scripts), 0
    for kind, variable, outer in steps:
        last = variable.scripts[-1:]
        is_power = wanted > 1 and last and last[0].up and last[0].text.isdigit()
        if (
            last
            and last[0].text == "1"
            and (last[0].apart or not context.meanings.get(variable.value.base))
        ):
            is_power = last[0].up
        powers = (*outer, *last) if is_power else outer
        variable = variable._replace(scripts=variable.scripts[:-1]) if is_power else variable
        for _ in range(_order(context, powers)):
            count += 1
            check_order(count)
            by = context.value(row(variable))
            operand = _by_symbols(context, by, operand, fraction.token, kind == "partial")
    if count != wanted:
        raise fraction.token.error(
            f"this derivative has the order {wanted} above and {count} below"
        )
    return operand.mapped(tree.negative) if above[0].is_negative else operand, end


def with_fractions(context: Context, factors: Sequence[Factor]) -> Sequence[Factor]:
    """The row with each ``dx/dt`` as one fraction."""
    done: list[Factor] = []
    for factor in factors:
        done.append(factor)
        if len(done) > 2 and done[-2].joint == "/" and _steps(context, row(*done[-2:])):
            kind = _differential(context, done[-2])
            for count in (3, 4):
                if len(done) >= count and kind and _differential(context, done[-count]) == kind:
                    first, parts = done[-count], (row(*done[-count:-2]), row(*done[-2:]))
                    done[-count:] = [Factor("fraction", first.token, None, parts, (), first.joint)]
                    break
    return done


def check_differential(context: Context, factor: Factor, following: Factor | None) -> None:
    """Refuse a d that is no parameter, and Δx."""
    is_name = following is not None and following.kind == "name" and not following.joint
    if _differential(context, factor) == "d":
        is_time = following and is_name and following.value.base in (context.time, "tau")
        if factor.value.font == "rm" or following and is_time and not following.token.gap:
            raise factor.token.error("a differential is read only in a derivative, \\frac{dx}{dt}")
    if (
        factor.value.base == "Delta"
        and not factor.scripts
        and "Delta" not in context.known
        and following
        and is_name
        and following.token.gap < 2
    ):
        raise factor.token.error(
            "\\Delta may be a difference, the Laplacian or a parameter: write out the "
            "difference, \\nabla^2, or \\Delta \\cdot"
        )
