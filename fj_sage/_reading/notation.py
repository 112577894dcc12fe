"""What the author of a Lagrangian has declared, which later texts may use as well."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from .._types import Expression
from .indices.families import Family
from .indices.ranges import Range
from .objects.from_sage import sage_tree
from .tree import Node


@dataclass(frozen=True)
class Notation:
    """
    ===============  ====================================================================
    ``ranges``       those of the indices; in a field theory, spacetime and space first
    ``variables``    the fields, or the coordinates that have indices
    ``constants``    the undeclared names with indices that the Lagrangian holds
    ``functions``    the declarations of arbitrary functions, as text
    ``definitions``  texts that define names
    ``display``      the text of the Lagrangian, if definitions stand beside it
    ``macros``       the text that defines the macros
    ``spacetime``    the names of its coordinates; none in mechanics
    ``values``       what has since been put for parameters, in turn, for the definitions
    ===============  ====================================================================
    """

    ranges: tuple[Range, ...] = ()
    variables: tuple[Family, ...] = ()
    constants: tuple[Family, ...] = ()
    functions: tuple[str, ...] = ()
    definitions: tuple[str, ...] = ()
    display: str = ""
    macros: str = ""
    spacetime: tuple[str, ...] = ()
    values: tuple[dict[str, Node], ...] = ()

    @cached_property
    def letters(self) -> dict[str, Range]:
        return {letter: over for over in self.ranges for letter in over.letters}

    def with_values(self, values: Mapping[Expression, Expression]) -> Notation:
        """The notation once these values have been put for parameters."""
        if not self.definitions and not self.display:
            return self
        trees = {repr(key): sage_tree(value) for key, value in values.items() if key.is_symbol()}
        return replace(self, values=(*self.values, trees))
