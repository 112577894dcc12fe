"""Which reader a text goes to. That of LaTeX is imported only when there is some."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ..errors import InputError
from .calculus import names_in
from .coordinates import coordinate_trees, listed
from .notation import Notation
from .scope import Scope
from .spelling import Spelling, has_latex
from .syntax.text import TextParser
from .tree import Node


def read_notation(indices: Any, functions: Any, macros: Any, where: Any = ()) -> Notation:
    """The arguments that declare things, checked as far as they can be alone."""
    from .latex.declarations import pieces, read_macros, read_ranges

    preamble = read_macros(macros)
    items = [
        f.name() if hasattr(f, "number_of_arguments") and not hasattr(f, "operands") else f
        for f in _items(functions)
    ]
    declared = [piece for text in texts_of(items, "functions") for piece in pieces(text, preamble)]
    definitions = tuple(texts_of(_items(where), "definitions"))
    return Notation(read_ranges(indices), (), (), tuple(declared), definitions, "", preamble)


def _items(given: Any) -> list[Any]:
    return [] if given is None else listed(given, "declarations")


def texts_of(items: Sequence[Any], what: str) -> list[str]:
    for item in items:
        if not isinstance(item, str):
            raise InputError(f"the {what} must be texts, not {type(item).__name__}")
    return list(items)


def declared_coordinates(
    given: Any, spelling: Spelling, notation: Notation, is_latex: bool = False
) -> tuple[list[Node], Notation]:
    """The trees of the coordinates, and the notation with those that have indices."""
    items = [given] if isinstance(given, str) else given
    if not isinstance(items, (list, tuple)):
        return coordinate_trees(given, spelling), notation
    texts = [item for item in items if isinstance(item, str)]
    if not is_latex and not any(has_latex(text) or "^" in text or "_{" in text for text in texts):
        return coordinate_trees(given, spelling), notation
    from .latex.coordinates import check_declared, read_declared
    from .latex.declarations import pieces, plain_name

    if isinstance(given, str):
        text = given.strip()
        is_set = text[:1] + text[-1:] == "{}" and "}" not in text[:-1]
        items = pieces(text[1:-1] if is_set else text, notation.macros)
    items = listed(items, "coordinates")
    places = [
        k
        for k, item in enumerate(items)
        if isinstance(item, str) and not plain_name(item, notation.letters)
    ]
    trees, notation = read_declared([items[k] for k in places], notation)
    groups = dict(zip(places, trees))
    nodes = [
        n
        for k, item in enumerate(items)
        for n in groups.get(k) or coordinate_trees([item], spelling)
    ]
    if is_latex:
        typed = [item for item in items if isinstance(item, str) and "\\mathrm" not in item]
        check_declared([node.value for node in nodes if node.kind == "symbol"], typed)
    return nodes, notation


def latex_lagrangian(text: str, scope: Scope) -> tuple[Node, Scope]:
    """The tree, and the scope with the notation and the time that the text has taught."""
    from .latex.reader import read_lagrangian

    node, scope, time = read_lagrangian(text, scope)
    return node, replace(scope, time=scope.time or time)


def text_trees(text: str, scope: Scope, form: str, spelling: Spelling | None = None) -> list[Node]:
    """
    What a later text stands for. ``form`` is "expression"; or "components", for one that may have
    free indices; or "equations", each as left side minus right.
    """
    if has_latex(text) or scope.notation != Notation():
        from .latex import reader

        def read(context: reader.Reader) -> list[Node]:
            if not reader.is_latex(text, context):
                return [context.with_definitions(_plain(text, scope, form, spelling))]
            if form == "equations":
                return reader.equations(context, text)
            if form == "expression":
                return [reader.one_expression(context, text)]
            return [node for _, node in reader.components(context, text)]

        nodes, findings = reader.evaluated(scope, not scope.symbols, None, read)
        if not scope.symbols and any(findings.time in names_in(node) for node in nodes):
            raise InputError(
                f"{findings.time} is the time and is not declared: use "
                f"LagrangianSystem(L, coordinates, time={findings.time})"
            )
        return nodes
    return [_plain(text, scope, form, spelling)]


def _plain(text: str, scope: Scope, form: str, spelling: Spelling | None) -> Node:
    parser = TextParser(text, scope, spelling)
    return parser.equation() if form == "equations" else parser.expression()
