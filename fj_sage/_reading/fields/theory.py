"""A field theory as it is read: its spacetime, its fields and its Lagrangian density."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from ..._functions.jets import Jet
from ..._types import Expression
from ...errors import InputError, LimitError, UnsupportedError
from ..calculus import names_in
from ..coordinates import listed, name_tree
from ..indices.families import Family
from ..indices.ranges import Range, read_signature, spacetime_ranges
from ..latex import reader as latex
from ..latex.context import Findings
from ..latex.declarations import declaration, pieces
from ..latex.evaluation import Evaluator
from ..latex.refusals import ANTICOMMUTING, CONJUGATE
from ..latex.spelling import component_latex
from ..limits import MAX_COORDINATES, MAX_DIMENSION, shorten
from ..notation import Notation
from ..scope import Scope
from ..spelling import LETTER_NAMES, Spelling, look
from ..texts import read_notation
from ..tree import Node
from .plain import built, plain_object, plain_text

_GREEK = tuple(
    sorted(
        (n for n in LETTER_NAMES - {"hbar", "ell"} if n.islower()),
        key=lambda n: (n not in ("mu", "nu", "rho", "sigma"), n),
    )
)
_LATIN = tuple("ijklmn")


@dataclass(frozen=True)
class FieldReading:
    """
    ``lagrangian`` is the density, and ``functions`` are the arbitrary functions in it. The rest
    follows from ``notation``. To put values for parameters, use ``with_values``.
    """

    lagrangian: Expression
    notation: Notation
    functions: tuple[Any, ...]

    @property
    def fields(self) -> tuple[Family, ...]:
        return self.notation.variables

    @cached_property
    def components(self) -> tuple[str, ...]:
        """The names of the independent components."""
        return components_of(self.fields)

    @property
    def spacetime(self) -> tuple[str, ...]:
        return self.notation.spacetime

    @property
    def signature(self) -> tuple[int, ...]:
        return tuple(self.ranges[0].declaration)

    @property
    def ranges(self) -> tuple[Range, ...]:
        """Spacetime, space, and then the declared ranges; each has the letters that are its own."""
        return self.notation.ranges

    @cached_property
    def latex_names(self) -> dict[str, str]:
        """The LaTeX of each independent component, with its indices in their positions."""
        return {
            name: component_latex(family, values)
            for family in self.fields
            for name, values in family.independent.items()
        }

    @cached_property
    def parameters(self) -> tuple[str, ...]:
        others = {*self.components, *self.spacetime}
        names = map(repr, self.lagrangian.variables())
        return tuple(sorted(name for name in names if Jet.named(name).base not in others))

    @cached_property
    def scope(self) -> Scope:
        """What a later argument can refer to."""
        momenta = (f"p_{name}" for name in self.components)
        symbols = frozenset((*self.parameters, *self.spacetime, *momenta))
        names = frozenset(function.name() for function in self.functions)
        return Scope(
            self.components, names, self.spacetime[0], symbols, self.functions, self.notation
        )

    def with_values(
        self, lagrangian: Expression, values: Mapping[Expression, Expression]
    ) -> FieldReading:
        """With the density that these values have given; the definitions take them too."""
        return replace(self, lagrangian=lagrangian, notation=self.notation.with_values(values))


def components_of(fields: Sequence[Family]) -> tuple[str, ...]:
    return tuple(name for family in fields for name in family.independent)


def read_field_theory(
    lagrangian: Any,
    fields: Any,
    *,
    spacetime: Any = "t x y z",
    signature: Any = None,
    indices: Any = None,
    where: Any = (),
    functions: Any = (),
    macros: Any = "",
) -> FieldReading:
    notation = _with_spacetime(
        read_notation(indices, functions, macros, where), spacetime, signature
    )
    notation = replace(notation, variables=_declared(fields, notation, "fields"))
    scope = checked_scope(notation)

    def read(reader: latex.Reader) -> Node | None:
        if isinstance(lagrangian, str) and latex.is_latex(lagrangian, reader):
            return None
        reader.check_definitions()
        if isinstance(lagrangian, str):
            return plain_text(reader, lagrangian, "lagrangian")
        return plain_object(reader, lagrangian)

    node, findings = latex.evaluated(scope, True, plain_text, read)
    notation = replace(notation, constants=tuple(findings.constants.values()))
    if node is None:
        node, scope, _ = latex.read_lagrangian(lagrangian, scope, plain_text)
        notation = scope.notation
    held = {Jet.named(name).base for name in names_in(node)}
    for family in notation.variables:
        if held.isdisjoint(family.independent):
            raise InputError(
                f"the Lagrangian does not hold the field {family.stem}, which would be pure "
                "gauge: is it a typo?"
            )
    (density,), called = built([node], scope)
    return FieldReading(density, notation, called)


def checked_scope(notation: Notation) -> Scope:
    """The scope in which the Lagrangian is read."""
    components = components_of(notation.variables)
    if len(components) > MAX_COORDINATES:
        raise LimitError(f"there are more than {MAX_COORDINATES} components")
    if not components or not all(family.independent for family in notation.variables):
        raise InputError("there must be a field, and each needs a component that does not vanish")
    name, count = Counter((*components, *notation.spacetime)).most_common(1)[0]
    if count > 1:
        raise InputError(f"{name} is declared more than once")
    for name in (*components, *notation.spacetime):
        if Jet.named(name).base != name:
            raise InputError(f"{name} is a time derivative, so it cannot be declared")
    stems = {family.stem for family in notation.variables}
    for family in notation.variables:
        marks = family.stem.split("_")
        if marks[:2] == ["psi", "bar"]:
            raise UnsupportedError(ANTICOMMUTING)
        if {"bar", "star"} & set(marks) and "_".join(
            m for m in marks if m not in ("bar", "star")
        ) in stems:
            raise UnsupportedError(CONJUGATE)
    spacetime = notation.spacetime
    return Scope(components, frozenset(), spacetime[0], frozenset(spacetime), (), notation)


def _declared(given: Any, notation: Notation, what: str) -> tuple[Family, ...]:
    """The families of declarations in text, or of symbols and functions of Sage or SymPy."""
    if isinstance(given, (set, frozenset)):
        raise InputError(f"the {what} need an order: give a list, not a set")
    context, families = Evaluator(Scope(notation=notation), Findings(), True), []
    for item in listed(given, what):
        if isinstance(item, str):
            with latex.located():
                found = [declaration(context, text) for text in pieces(item, notation.macros)]
            families += [
                Family(f.family.name(f.numbers))
                if f.numbers and not notation.spacetime
                else f.family
                for f in found
            ]
            if notation.spacetime and any(one.numbers for one in found):
                raise InputError(
                    f"{shorten(item)} has a number above: use a letter, or a subscript"
                )
        else:
            kind, value, _ = name_tree(item, Spelling())
            if kind != "symbol" and (kind != "call" or value.slots):
                raise InputError(f"the {what} must be names, not {shorten(str(item))}")
            families.append(Family(value if kind == "symbol" else value.name))
    return tuple(families)


def _with_spacetime(notation: Notation, spacetime: Any, signature: Any) -> Notation:
    axes = _declared(spacetime, Notation(macros=notation.macros), "coordinates of spacetime")
    names = tuple(family.stem for family in axes)
    if len(names) < 2 or any(family.slots for family in axes):
        raise InputError("spacetime needs the time and at least one more coordinate, such as 't x'")
    if len(names) > MAX_DIMENSION:
        raise LimitError(f"spacetime has more than {MAX_DIMENSION} dimensions")
    signs = (1, *[-1] * (len(names) - 1)) if signature is None else read_signature(signature)
    if signs is None or len(signs) != len(names):
        raise InputError(
            f"the signature needs a sign for each of the {len(names)} coordinates, such as "
            f"'-{'+' * (len(names) - 1)}', not {shorten(repr(signature))}"
        )
    taken = {*notation.letters, *map(look, names)}
    greek, latin = (tuple(a for a in own if a not in taken) for own in (_GREEK, _LATIN))
    ranges = (*spacetime_ranges(signs, greek, latin), *notation.ranges)
    return replace(notation, ranges=ranges, spacetime=names)
