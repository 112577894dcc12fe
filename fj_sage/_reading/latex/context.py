"""What the names mean while a text is evaluated, and what the text teaches about them."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from math import prod
from typing import Any

from ..._functions.jets import Jet
from .. import tree
from ..calculus import Derivation, by_symbol, names_in, next_jet
from ..indices.families import Family
from ..indices.tensors import ARROW, BadIndex, Entries, Expander, Tensor
from ..scope import Scope
from ..spelling import check_name, look
from ..tree import Node
from .grammar import Factor, Sum
from .tokens import Token

VARIABLE, CONSTANT, FUNCTION, DEFINED = "variable", "constant", "function", "defined"


@dataclass
class Meaning:
    """
    ``arguments`` are those that a function or a definition was declared with. ``compute`` gives
    the entries of a definition, and ``entries`` keeps them, or the symbols of the components.
    """

    family: Family
    role: str
    arguments: tuple[Sum, ...] = ()
    compute: Callable[[], Entries] | None = None
    entries: Entries | None = None


@dataclass
class Findings:
    """What holds for the whole text. If an evaluation adds to it, it is done once more."""

    constants: dict[tuple[str, int], Family] = field(default_factory=dict)
    spellings: dict[str, str] = field(default_factory=dict)  # of new parameters, by their look
    time: str | None = None
    is_new: bool = False


@lru_cache(maxsize=8)
def _by_look(names: frozenset[str]) -> dict[str, list[str]]:
    table = defaultdict(list)
    for name in sorted(names):
        table[look(name)].append(name)
    return table


def momentum_name(name: str) -> str:
    """Of a field's component, or of a time derivative of one: ``p_phi_dot_`` is no jet."""
    return f"p_{name}{'_' * bool(Jet.named(name).order)}"


class Context(ABC):
    """``is_lagrangian`` is false for a later argument, which may hold momenta."""

    def __init__(self, scope: Scope, findings: Findings, is_lagrangian: bool) -> None:
        self.scope, self.findings, self.is_lagrangian = scope, findings, is_lagrangian
        self.notation = notation = scope.notation
        self.spacetime, self.ranges = notation.spacetime, notation.letters
        self.known = scope.names | scope.functions
        self.expander = Expander()
        self.meanings: dict[str, list[Meaning]] = defaultdict(list)
        for family in notation.variables:
            self.meanings[family.stem].append(Meaning(family, VARIABLE))
        for family in (*notation.constants, *findings.constants.values()):
            self.meanings[family.stem].append(Meaning(family, CONSTANT))
        self.components = {name for f in notation.variables if f.slots for name in f.independent}
        self.compounds: set[str] = set()  # what is defined like D_μ φ
        self.heads: dict[str, str] = {}  # how each parameter was written, less its subscript
        self.bound: dict[str, int] = {}  # by the sums around
        self.seen: dict[Any, Token] = {}  # traits of the text, for what only all of it decides
        self._typed: set[str] = set()
        self._derivations: dict[int | str, Derivation] = {}

    @abstractmethod
    def value(self, formula: Sum) -> Tensor: ...

    @abstractmethod
    def unit(self, factors: Sequence[Factor], place: int) -> tuple[Tensor, int]:
        """The factor at ``place`` with all that it acts on, and the place after that."""

    def node(self, tensor: Tensor, where: str) -> Node:
        """The value of a tensor that must have no free index."""
        if tensor.indices:
            index = tensor.indices[0]
            if index.letter == ARROW:
                hint = "take a dot product, a square or a length"
                raise BadIndex(f"a vector is left {where}: {hint}", index.mark)
            raise BadIndex(
                f"the index {index.letter} is free {where}: repeat it, sum over it with \\sum, "
                "or write it in \\mathrm if it is only a label",
                index.mark,
            )
        return tensor.entries.get((), tree.ZERO)

    def scalar(self, formula: Sum, where: str) -> Node:
        return self.node(self.value(formula), where)

    def integer(self, formula: Sum, token: Token, what: str) -> int:
        node = self.scalar(formula, f"in {what}")
        value = rational(node)
        if value is None or not value.is_integer():
            names = ", ".join(sorted(names_in(node)))
            raise token.error(
                f"{what} must be a whole number"
                + f", but holds {names}: put in its value" * bool(names)
            )
        return int(value)

    @property
    def time(self) -> str | None:
        """The name of the time. An undeclared t counts, and is refused later if it remains."""
        unnamed = None if "t" in self.scope.names else "t"
        return self.scope.time or self.findings.time or unnamed

    def learn_time(self, name: str, token: Token) -> None:
        declared = self.scope.time or self.findings.time
        if declared not in (None, name):
            raise token.error(
                f"there can be one time only, but both {declared} and {name} are used"
            )
        if declared is None:
            self.findings.is_new |= name != self.time
            self.findings.time = name

    def is_variable(self, name: str) -> bool:
        """Whether this is a coordinate or a field, a field's momentum, or a jet of one."""
        base, variables = Jet.named(name).base, self.scope.coordinate_set
        if base in variables:
            return True
        if self.is_lagrangian or not self.spacetime or not base.startswith("p_"):
            return False
        position = base[2:].removesuffix("_")
        return Jet.named(position).base in variables and momentum_name(position) == base

    def is_clock(self, name: str) -> bool:
        """Whether this is the time, or a coordinate of spacetime."""
        return name == self.time or name in self.spacetime

    def moves(self, name: str) -> bool:
        return self.is_variable(name) or self.is_clock(name)

    def derivation(self, by: int | str) -> Derivation:
        """The total derivative along an axis, or the partial one by the symbol of a name."""

        def rate(name: str) -> Node | None:
            if self.is_variable(name):
                return next_jet(name, int(by))
            return tree.ONE if name == (self.spacetime or [self.time])[int(by)] else None

        if by not in self._derivations:
            spend = self.expander.spend
            self._derivations[by] = (
                by_symbol(by, spend) if isinstance(by, str) else Derivation(rate, spend)
            )
        return self._derivations[by]

    def known_as(self, name: str, token: Token) -> str | None:
        """The known name that is typeset as this one is."""
        if name in self.known:
            return name
        found = _by_look(self.known).get(look(name), [])
        if len(found) > 1:
            raise token.error(f"{found[0]} and {found[1]} look alike: write \\mathit{{{found[0]}}}")
        return found[0] if found else None

    def resolved(self, name: str, token: Token, *, is_typed: bool) -> str:
        r"""
        The name of a symbol. One that is not typed as it stands sets the spelling of those that
        look like it: beside ``k_{ij}``, ``k_{12}`` is ``k_1_2``.
        """
        if known := self.known_as(check_name(name), token):
            return known
        key, spellings = look(name), self.findings.spellings
        if is_typed:
            self._typed.add(name)
            return spellings.get(key, name)
        if key not in spellings:
            spellings[key] = name
            glued = re.sub(r"(?<=\d)_(?=\d)", "", name)
            typed = {glued, re.sub(r"(?<=[^\d_])(?=\d+$)", "_", key), key} - {name}
            self.findings.is_new |= not self._typed.isdisjoint(typed)
        return name

    def learn(self, family: Family) -> Meaning:
        """Take an undeclared name with indices for a tensor of parameters, or of functions."""
        self.findings.constants[family.stem, len(family.slots)] = family
        self.findings.is_new = True
        meaning = Meaning(family, CONSTANT)
        self.meanings[family.stem].insert(0, meaning)
        return meaning


def rational(node: Node) -> Any:
    """The value of a sum or a product of numbers, and ``None`` for any other tree."""
    if node.kind == "number":
        return node.value
    values: list[Any] = [rational(arg) for arg in node.args] if node.kind in ("+", "*") else [None]
    if any(value is None or value.height().nbits() > 64 for value in values):
        return None
    return sum(values) if node.kind == "+" else prod(values)
