"""Read a LaTeX text in a scope: as a Lagrangian, an expression, or equations."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache, partial
from typing import NamedTuple, TypeVar

from ...errors import InputError, LimitError
from .. import tree
from ..calculus import check_unfolded, names_in, substituted
from ..indices.families import Family
from ..indices.tensors import BadIndex, Entries, Tensor, aligned
from ..limits import MAX_DEPTH
from ..scope import Scope
from ..spelling import has_latex
from ..tree import Node
from . import doubts, layout, macros, statements
from .context import CONSTANT, DEFINED, FUNCTION, Findings, Meaning
from .declarations import Declared, declaration, declared, plain_name
from .evaluation import Evaluator
from .grammar import Factor, Sum, Term, parse
from .names import bracketed_compound, compound, entries_of
from .statements import Statement
from .tokens import Token

_T = TypeVar("_T")
Components = list[tuple[tuple[int, ...], Node]]
PlainReader = Callable[["Reader", str], Node]
_MAX_PASSES = 4  # one learns the names, one may learn from those, and one confirms


class Result(NamedTuple):
    """The tree of a Lagrangian, its scope with what it has taught, and the time that it names."""

    node: Node
    scope: Scope
    time: str | None


@contextmanager
def located() -> Iterator[None]:
    """Give the misuse of an index its place."""
    try:
        yield
    except BadIndex as error:
        raise (error.mark.error if error.mark else InputError)(str(error)) from None
    except RecursionError:
        raise LimitError(f"the expression is nested more than {MAX_DEPTH} levels deep") from None


@lru_cache(maxsize=8)
def _words(names: frozenset[str]) -> frozenset[str]:
    """The known names of several letters, which need no backslash or font."""
    parts = {part for name in names for part in name.split("_")[:1]}
    words = {word for part in parts for word in (part, part.rstrip("0123456789")) if word[1:]}
    return frozenset(word for word in words if not names.issuperset(word))


class Reader(Evaluator):
    """An evaluator that knows the declared functions and the definitions."""

    def __init__(
        self, scope: Scope, findings: Findings, is_lagrangian: bool, plain: PlainReader | None
    ) -> None:
        super().__init__(scope, findings, is_lagrangian)
        notation = scope.notation
        self._plain, self._open = plain, set[int]()
        self.definitions: list[tuple[Meaning, Token]] = []
        for text in notation.functions:
            found = declaration(self, text)
            if found.numbers:
                raise found.token.error("a function is declared with letters as its indices")
            self._declare(Meaning(found.family, FUNCTION, found.arguments), found.token)
        self._spelled = _words(self.known | frozenset(self.meanings)).difference(
            word for word in _words(self.known) if set(word) <= self.ranges.keys()
        )
        for text in notation.definitions:
            if not self._define_plain(text):
                for statement in self.statements(text):
                    self._define(statement)
        if notation.display:
            origin = Token("end", "", notation.display, 0)
            for statement in statements.lagrangian_of(self.statements(notation.display), origin)[1]:
                self._define(statement)

    def statements(self, text: str) -> list[Statement]:
        tokens = layout.cleaned(macros.expanded(text, self.notation.macros))
        return statements.statements(layout.with_words(tokens, self._spelled))

    def _declare(self, meaning: Meaning, token: Token) -> None:
        family = meaning.family
        others = [m for m in self.meanings[family.stem] if len(m.family.slots) == len(family.slots)]
        if others or not family.slots and self.moves(self.known_as(family.stem, token) or ""):
            raise token.error(f"{family.stem} is declared or defined more than once")
        self.meanings[family.stem].append(meaning)

    def _define_plain(self, text: str) -> bool:
        left, _, right = (side.strip() for side in text.partition("="))
        plain = self._plain
        if not plain or not left.isidentifier() or not plain_name(left, self.ranges):
            return False
        if is_latex(right, self):
            return False
        found = Declared(Family(left), Token("letter", left, text, 0))
        self._add(found, lambda: Tensor((), {(): plain(self, right)}))
        self._spelled |= _words(frozenset([left]))
        return True

    def _define(self, statement: Statement) -> None:
        token = statement[0][0]
        left = parse(statement[0], token) if statement[1:] else ()
        if len(left) != 1 or left[0].is_negative:
            raise token.error("expected a definition: one name with its indices, =, and its value")
        factors = left[0].factors
        is_operator = factors[0].kind == "name" and factors[0].value.base == "D"
        if is_operator and [factor.kind for factor in factors[1:]] == ["name"]:
            factors = (compound(*factors),)
        elif len(factors) == 1:
            factors = (bracketed_compound(self, factors[0]) or factors[0],)
        if factors[0].kind == "name" and " " in factors[0].value.base:
            self.compounds.add(factors[0].value.base)
        found, right = declared(self, factors), parse(statement[-1], token)
        if found.numbers or found.family.symmetries:
            raise token.error("the left side of a definition takes plain letters as its indices")
        self._add(found, lambda: self.value(right))

    def _add(self, found: Declared, evaluate: Callable[[], Tensor]) -> None:
        def compute() -> Entries:
            if id(found) in self._open:
                raise found.token.error(f"the definition of {found.family.stem} rests on itself")
            self._open.add(id(found))
            outer = self.bound, self.seen
            self.bound, self.seen = {}, {}
            try:
                tensor = evaluate()
                doubts.check_whole(self)
            finally:
                self.bound, self.seen = outer
                self._open.remove(id(found))
            if tensor.entries or tensor.indices:
                tensor = aligned(tensor, found.indices)
            for values in self.notation.values:
                tensor = tensor.mapped(partial(substituted, values=values))
            return tensor.entries

        meaning = Meaning(found.family, DEFINED, found.arguments, compute)
        self._declare(meaning, found.token)
        self.definitions.append((meaning, found.token))

    def defined_entries(self, meaning: Meaning) -> Entries:
        return entries_of(self, meaning, next(t for m, t in self.definitions if m is meaning))

    def check_definitions(self) -> None:
        for meaning, token in self.definitions:
            entries_of(self, meaning, token)

    def with_definitions(self, node: Node) -> Node:
        """The tree of a plain text, with the values of the names that are defined."""
        held = names_in(node)
        values = {
            meaning.family.stem: entries_of(self, meaning, token).get((), tree.ZERO)
            for meaning, token in self.definitions
            if meaning.family.stem in held and not meaning.family.slots
        }
        return substituted(node, values) if values else node

    def listed(self, tensor: Tensor) -> Components:
        """Each component, by the values of the free indices in the order of their appearance."""
        indices = sorted(tensor.indices, key=lambda index: (not index.letter, index.mark.start))
        components = self.expander.components(tensor.ordered([index.letter for index in indices]))
        check_unfolded([node for _, node in components])
        return components


def is_latex(text: str, reader: Reader | None = None) -> bool:
    """Whether a text has a backslash or a dollar, or else uses a name that has indices."""
    if has_latex(text):
        return True
    if reader is None:
        return False
    if "f^{" in text and any(over.structure for over in reader.ranges.values()):
        return True
    words = set(re.findall(r"[^\W\d]\w*[{(^]?", text))
    return any(_needs_latex(reader, word.rstrip("{(^"), word[-1]) for word in words)


def _needs_latex(reader: Reader, word: str, after: str) -> bool:
    """Whether a word, before this character, means more than plain text can know."""
    for meaning in reader.meanings.get(word, ()):
        if meaning.arguments and (meaning.role == DEFINED or after != "("):
            return True
    is_known = word in reader.known or reader.is_variable(word) or word.endswith("dot")
    if is_known and after != "{" or re.search("(_[0-9]+){2}$", word):
        return False
    parts = word.split("_")
    if reader.spacetime and (after == "{" or parts[1:] and parts[-1] in reader.ranges):
        return True
    stems = ["_".join(parts[: count + 1]) for count in range(len(parts))]
    stems += parts[1:2] if parts[0] == "p" else []
    return any(
        meaning.family.slots and (meaning.role != CONSTANT or parts[1:] or after == "^")
        for stem in stems
        for meaning in reader.meanings.get(stem, ())
    )


def evaluated(
    scope: Scope, is_lagrangian: bool, plain: PlainReader | None, read: Callable[[Reader], _T]
) -> tuple[_T, Findings]:
    """The result of ``read``, once the text has nothing more to teach about its own names."""
    findings = Findings()
    with located():
        for _ in range(_MAX_PASSES):
            findings.is_new = False
            reader = Reader(scope, findings, is_lagrangian, plain)
            result = read(reader)
            if not findings.is_new:
                doubts.check_whole(reader)
                return result, findings
    raise InputError("an undeclared name is used with indices of different ranges: rename one")


def read_lagrangian(text: str, scope: Scope, plain: PlainReader | None = None) -> Result:
    origin = Token("end", "", text, 0)
    with located():
        found = Reader(scope, Findings(), True, plain).statements(text)
    if statements.lagrangian_of(found, origin)[1]:
        scope = replace(scope, notation=replace(scope.notation, display=text))

    def read(reader: Reader) -> Node:
        tokens = statements.lagrangian_of(reader.statements(text), origin)[0]
        clocks = reader.spacetime or ([scope.time] if scope.time else ["t", "tau"])
        clocks = [name for name in clocks if not reader.is_variable(name)]
        tokens, measures = statements.integrand(tokens, clocks)
        for name in () if reader.spacetime else sorted(measures):
            reader.learn_time(name, origin)
        tensor = reader.value(parse(tokens, origin))
        reader.check_definitions()
        node = reader.node(tensor, "in the Lagrangian")
        check_unfolded([node])
        return node

    node, findings = evaluated(scope, True, plain, read)
    notation = replace(scope.notation, constants=tuple(findings.constants.values()))
    return Result(node, replace(scope, notation=notation), findings.time)


def _differences(reader: Reader, text: str) -> Iterator[Sum]:
    """Each side of each equation minus the next; a lone expression as it is."""
    origin = Token("end", "", text, 0)
    for statement in reader.statements(text) or [[[]]]:
        sides = [parse(side, origin) for side in statement]
        yield from sides if len(sides) == 1 else ()
        for left, right in zip(sides, sides[1:]):
            yield (*left, Term(True, (Factor("bracket", origin, False, (right,)),)))


def components(reader: Reader, text: str) -> Components:
    origin, found = Token("end", "", text, 0), reader.statements(text) or [[[]]]
    extra: Sequence[list[Token]] = [*found[0][1:], *(statement[0] for statement in found[1:])]
    if extra:
        raise extra[0][0].error("expected one expression, not an equation or a list")
    return reader.listed(reader.value(parse(found[0][0], origin)))


def one_expression(reader: Reader, text: str) -> Node:
    found = components(reader, text)
    if found[0][0]:
        origin = Token("end", "", text, 0)
        reader.node(
            reader.value(parse(reader.statements(text)[0][0], origin)), "in this expression"
        )
    return found[0][1]


def equations(reader: Reader, text: str) -> list[Node]:
    """Free indices stand for all their values."""
    tensors = [reader.value(formula) for formula in _differences(reader, text)]
    return [node for tensor in tensors for _, node in reader.listed(tensor)]
