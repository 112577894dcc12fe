"""The author's definitions as they were read, and expressions in terms of them."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from ..._reading.fields import FieldReading
from ..._reading.fields.plain import built, plain_text
from ..._reading.fields.theory import checked_scope
from ..._reading.indices.families import Family
from ..._reading.latex import reader as latex
from ..._types import Expression
from ...errors import FJError
from ..index_forms.contractions import SPLIT, Key
from ..index_forms.polynomials import (
    MAX_TERMS,
    Atom,
    Poly,
    accumulate,
    added,
    of_atoms,
    reciprocal,
    times,
)
from .notation import Typesetter

_MAX_COMPONENTS = 1100  # of a definition that is shown; F of SU(3) has 128


def definitions(show: Typesetter) -> dict[Family, dict[Key, Poly]] | None:
    """The components of each; ``None`` unless all are short, and plain names with indices."""
    reading = show.density.reading

    def read(reader: latex.Reader) -> list[tuple[Family, object]] | None:
        meanings = [meaning for meaning, _ in reader.definitions]
        if any(m.arguments or " " in m.family.stem or m.family.is_vector for m in meanings):
            return None
        return [(m.family, reader.defined_entries(m)) for m in meanings]

    found = {}
    with suppress(FJError):
        listed = latex.evaluated(reading.scope, True, plain_text, read)[0]
        for family, entries in listed or ():
            assert isinstance(entries, dict)
            if len(entries) > _MAX_COMPONENTS:
                return None
            values = built(list(entries.values()), reading.scope)[0] if entries else []
            polys = {k: poly for k, v in zip(entries, values) if (poly := show.poly(v)) is not None}
            if len(polys) < len(entries):
                return None
            found[family] = polys
            show.vocabulary.defined.add(family)
        return None if listed is None else found
    return None


def with_names(text: str, reading: FieldReading, families: list[Family]) -> Expression | None:
    """The density of a text, with the defined names left standing as if they were fields."""
    notation = replace(reading.notation, definitions=(), variables=(*reading.fields, *families))
    with suppress(FJError):
        node, scope, _ = latex.read_lagrangian(text, checked_scope(notation), plain_text)
        return built([node], scope)[0][0]
    return None


def with_squares(show: Typesetter, poly: Poly) -> Poly:
    """With a multiple of F_ij F_ij, say, in the place of all the terms that this has."""
    for family, components in (definitions(show) or {}).items():
        tensor, groups = show.vocabulary.declare(family), dict[object, list[Key]]()
        for key in family.independent.values():
            groups.setdefault(show.fitter.shape(Atom(0, tensor, key), SPLIT), []).append(key)
        for keys in groups.values():
            parts = [components.get(key, {}) for key in keys]
            work = sum(len(part) ** 2 for part in parts)
            if max(map(len, parts)) < 2 or work > MAX_TERMS or not show.fitter.spend(work):
                continue
            square = added(times(part, part) for part in parts)
            first = min(square, key=lambda m: (len(m.atoms), m))
            for monomial in [m for m in poly if m.atoms == first.atoms]:
                below = reciprocal({first._replace(atoms=()): square[first]})
                weight, rest = (
                    times({monomial._replace(atoms=()): poly[monomial]}, below),
                    dict(poly),
                )
                accumulate(rest, times(weight, square), -1)
                if len(rest) == len(poly) - len(square):
                    named = added(of_atoms(*[Atom(0, tensor, key)] * 2) for key in keys)
                    poly = added([rest, times(weight, named)])
                    break
    return poly
