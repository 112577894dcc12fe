"""Fields without LaTeX: text, Sage and SymPy in components, as in ``diff(phi(t, x), x)``."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ..._functions.jets import TIME, Jet
from ..._types import Expression
from ...errors import InputError
from .. import tree
from ..build import Builder
from ..calculus import check_unfolded, names_in, rewritten
from ..indices.families import Family
from ..indices.tensors import scaled
from ..latex.context import DEFINED, FUNCTION, VARIABLE
from ..latex.reader import Reader
from ..limits import check_order
from ..objects.from_sage import sage_tree
from ..objects.from_sympy import is_sympy, sympy_tree
from ..scope import Scope
from ..sources import Source, check_functions
from ..spelling import check_jet
from ..syntax.text import TextParser
from ..syntax.tokens import Token
from ..tree import Call, Node


def _functions(reader: Reader) -> list[Family]:
    """The functions that are declared without arguments: alone, each is one of spacetime."""
    meanings = (meaning for own in reader.meanings.values() for meaning in own)
    return [m.family for m in meanings if m.role == FUNCTION and not m.arguments]


class _FieldParser(TextParser):
    def __init__(self, text: str, reader: Reader) -> None:
        declared = {name for family in _functions(reader) for name in family.independent}
        super().__init__(text, replace(reader.scope, functions=reader.scope.functions | declared))
        self._reader = reader
        self._times.update(reader.spacetime)

    def primes(self) -> int:
        is_call = (self.ahead(-1).kind, self.ahead(1).kind) == ("name", "(")
        if self.token.kind == "primes" and (
            not is_call or self._reader.is_variable(self.ahead(-1).text)
        ):
            raise self.error(self.token, "a prime does not say by what: write diff(phi, x)")
        return super().primes()

    def _call(self, token: Token, name: str, order: int) -> Node:
        if not self._reader.is_variable(name) and not _component(self._reader, name):
            return super()._call(token, name, order)
        args = self._arguments(name)[0]
        self.at(token, _axes, self._reader, name, args)
        return Node("dot", order, (Node("call", Call(name), args),))


def plain_text(reader: Reader, text: str, form: str = "expression") -> Node:
    """``form`` is "expression", "lagrangian" or "equation"."""
    parser = _FieldParser(text, reader)
    read = {"lagrangian": parser.lagrangian, "equation": parser.equation}.get(
        form, parser.expression
    )
    return _in_jets(reader, read())


def plain_object(reader: Reader, value: Any) -> Node:
    return _in_jets(reader, sympy_tree(value) if is_sympy(value) else sage_tree(value, check_jet))


def _axes(reader: Reader, name: str, args: Sequence[Node]) -> list[int]:
    """The axis of each argument of a field."""
    names = [arg.value if arg.kind == "symbol" else "" for arg in args]
    if sorted(names) != sorted(reader.spacetime):
        raise InputError(
            f"{name} is a field, so it is a function of ({', '.join(reader.spacetime)}) and of "
            f"nothing else: write {name}*(...) for a product"
        )
    return [reader.spacetime.index(name) for name in names]


def _component(reader: Reader, name: str) -> Node | None:
    """A name such as h_1_0, p_h_1_0 or F_0_1 in terms of the independent components."""
    match = re.fullmatch(r"(.+?)((?:_[0-9]{1,9})*)", name)
    stem, numbers = match.groups() if match else (name, "")
    prefix = "p_" if stem.startswith("p_") and stem not in reader.meanings else ""
    values = tuple(map(int, numbers.split("_")[1:]))
    meanings = [
        m for m in reader.meanings.get(stem[len(prefix) :], ()) if m.role in (VARIABLE, DEFINED)
    ]
    for meaning in meanings:
        if values in meaning.family.components and meaning.role == VARIABLE:
            entry = meaning.family.components[values]
            return scaled(tree.named(prefix + entry[1]), entry[0]) if entry else tree.ZERO
        if values in meaning.family.components and not prefix and not meaning.arguments:
            return reader.defined_entries(meaning).get(values, tree.ZERO)
    if any(meaning.family.slots or meaning.arguments for meaning in meanings):
        raise InputError(f"{name} is no component of {meanings[0].family.stem}: use its LaTeX")
    return None


def _check_axes(jet: Jet, spacetime: Sequence[str]) -> None:
    check_order(jet.order + sum(jet.space))
    if len(jet.space) >= len(spacetime) or jet.space[-1:] == (0,):
        raise InputError(f"{jet.name} has a derivative along an axis that spacetime lacks")


def check_jets(node: Node, scope: Scope) -> None:
    """Refuse the derivative of anything but a field."""
    for name in names_in(node):
        jet = Jet.named(name)
        _check_axes(jet, scope.notation.spacetime)
        if jet.name != name or jet.base != name and jet.base not in scope.coordinate_set:
            raise InputError(f"{name} is a derivative of {jet.base}, which is not a field")


def _symbol(reader: Reader, name: str) -> Node:
    jet = Jet.named(name)
    _check_axes(jet, reader.spacetime)
    if reader.is_variable(name) or name in reader.scope.names:
        return tree.named(name)
    point = tuple(map(tree.named, reader.spacetime))
    value = _component(reader, jet.base)
    if value is None and any(jet.base in family.independent for family in _functions(reader)):
        value = Node("call", Call(jet.base), point)
    if value is not None and not jet.space:
        return _derivative(reader, value, [TIME] * jet.order)
    if jet.base != name:
        raise InputError(f"{name} is a derivative of {jet.base}, which is not a field")
    stem, _, letters = name.rpartition("_")
    if reader.is_variable(stem) and set(letters) <= set(reader.spacetime) and letters:
        raise InputError(f"{name} would be a parameter: write diff({stem}, {', '.join(letters)})")
    if name.startswith("p_") and (not reader.is_lagrangian or reader.is_variable(name[2:])):
        raise InputError(
            f"{name} is neither a field, a parameter nor a momentum that can be used here"
        )
    return tree.named(name)


def _derivative(reader: Reader, node: Node, steps: Sequence[int | str]) -> Node:
    check_order(len(steps))
    for by in steps:
        node = reader.derivation(by)(node) or tree.ZERO
    return node


def _in_jets(reader: Reader, root: Node) -> Node:
    def rule(node: Node) -> Node:
        kind, value, args = node
        if kind == "symbol":
            return _symbol(reader, value)
        if kind == "call" and (reader.is_variable(value.name) or _component(reader, value.name)):
            axes = _axes(reader, value.name, args)
            if any(slot >= len(axes) for slot in value.slots):
                raise InputError(f"{value.name} is differentiated by an argument that it lacks")
            return _derivative(reader, _symbol(reader, value.name), [axes[k] for k in value.slots])
        if kind not in ("dot", "diff"):
            return node
        check_order(value)
        if kind == "diff" and args[1].kind != "symbol":
            raise InputError("a derivative is taken by a symbol or a field only")
        by, held = args[1].value if kind == "diff" else reader.time, names_in(args[0])
        if by in reader.spacetime:
            if held and not any(map(reader.moves, held)):
                raise InputError(f"{min(held)} is differentiated by {by}, but is not a field")
            return _derivative(reader, args[0], [reader.spacetime.index(by)] * value)
        if by not in held:
            raise InputError(f"a derivative is taken by {by}, which is no coordinate of spacetime")
        return _derivative(reader, args[0], [by] * value)

    node = rewritten(root, rule)
    check_unfolded([node])
    return node


def built(nodes: Sequence[Node], scope: Scope) -> tuple[list[Expression], tuple[Any, ...]]:
    """The expressions of trees in jets, and the arbitrary functions that they hold."""
    builder = Builder(declared=scope.declared)
    sources = [Source(node, set(), set(), set()) for node in nodes]
    expressions = [source.build(builder) for source in sources]
    calls = {call for source in sources for call in source.calls}
    if calls:
        check_functions(calls, names_in(Node("+", None, tuple(nodes))) | scope.names)
    return expressions, tuple(sorted({f for f, _ in calls}, key=lambda f: f.name()))
