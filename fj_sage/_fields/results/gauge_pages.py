"""Gauge transformations with indexed parameters, Dirac's classes, and their algebra."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial

from ..._display.markup import MAX_ROWS, Math, Phrase
from ..._functions.jets import Jet
from ..._mechanics.model import names_in
from ..._reading.indices.families import Family, Slot
from ..._types import Expression
from ..classes import Algebra
from ..density import Density
from ..index_forms.contractions import EVERYWHERE, Form, Key
from ..index_forms.gathering import Gathered, Member, family_of, gather
from ..index_forms.polynomials import ONE, Atom, Poly, added, of_atoms, reciprocal, scaled, times
from ..index_forms.spelling import Line, named
from ..index_forms.vocabulary import SPACE, Tensor
from .bracket_page import OperatorSetter, Side
from .notation import TOO_LONG, Typesetter
from .page import Page, Row

Changes = Mapping[str, Mapping[str, Expression]]  # for each parameter, of each component
_DELTA = Line("δ", r"\delta ")
_OTHER_NAMES = ("lambda", "zeta", "chi", "theta", "eta", "upsilon", "varsigma", "Xi")


def _paired(show: Typesetter, changes: Mapping[str, Expression]) -> Poly:
    """A transformation as one expression: summed with a tensor that is dual to each field."""
    parts = []
    for family in show.density.reading.fields:
        slots = tuple(Slot(slot.range, not slot.up) for slot in family.slots)
        dual = show.vocabulary.number(Tensor(Family(f"{family.stem} *", slots, family.symmetries)))
        counts = Counter(entry[1] for entry in family.components.values() if entry)
        for name, key in family.independent.items():
            poly = show.poly(changes[name])
            if poly is None:
                return {}
            parts.append(scaled(times(poly, of_atoms(Atom(0, dual, key))), counts[name]))
    return added(parts)


def _stems(show: Typesetter, one: Gathered, moved: Mapping[str, Expression]) -> list[str]:
    """The usual names. An ε is kept from where it could be Levi-Civita's."""
    ranges = [index.range for index in one.form.free]
    if min(ranges) > SPACE:
        is_algebra = all(show.vocabulary.ranges[number].structure for number in ranges)
        return [*["epsilon"] * is_algebra, *_OTHER_NAMES]
    is_form = ranges.count(min(ranges)) > 1 or all(
        any(symmetry.sign < 0 for symmetry in family.symmetries)
        for family in show.density.reading.fields
        if not all(moved[name].is_trivial_zero() for name in family.independent)
    )
    return [*["Lambda"] * is_form, "xi", *_OTHER_NAMES]


def _bind(show: Typesetter, tensor: int, one: Gathered, names: Sequence[str]) -> None:
    """Each name is from now on a multiple of a component."""
    for number, key in one.first.items():
        show.vocabulary.bind(names[number], tensor, key, reciprocal(one.members[key].scale))


def _variations(show: Typesetter, changes: Changes) -> list[tuple[Line, Form | None]]:
    found: list[tuple[Line, Form | None]] = []
    for family in show.density.reading.fields:
        tensor, polys = show.vocabulary.number(Tensor(family)), {}
        parts = {
            k: [show.poly(c[n]) for c in changes.values()] for n, k in family.independent.items()
        }
        if any(part is None for own in parts.values() for part in own):
            found.append((show.name(tensor), None))
        else:
            polys = {key: added(filter(None, own)) for key, own in parts.items()}
            found += show.assignments(tensor, polys)
    return found


def _indexed(show: Typesetter, changes: Changes) -> dict[int, Gathered]:
    """The parameters that are the components of a tensor, by its number.

    If s times a transformation is a component of a family, its parameter is s times that tensor's.
    """
    vocabulary, names, found = show.vocabulary, list(changes), {}
    shared = vocabulary.number(Tensor(Family("*")))
    for name in names:
        vocabulary.bind(name, shared, (), ONE)
    polys = [_paired(show, moved) for moved in changes.values()] if names[1:] else []
    families = gather(show.fitter, polys, EVERYWHERE)
    families = [f for f in families if f.form.free and family_of(show.fitter, "", f, dual=True)]
    for name in names:
        vocabulary.declare(Family(name))
    if sum(len(one.first) for one in families) < len(names):
        vocabulary.taken.add("epsilon")
    for one in families:
        stem = vocabulary.fresh(_stems(show, one, changes[names[min(one.first)]]))
        family = family_of(show.fitter, stem, one, dual=True)
        assert family is not None
        members = {k: m._replace(scale=reciprocal(m.scale)) for k, m in one.members.items()}
        found[vocabulary.number(Tensor(family))] = one._replace(members=members)
    for tensor, one in found.items():
        _bind(show, tensor, one, names)
    return found


def transformation_lines(density: Density, changes: Changes) -> tuple[list[Line], list[Phrase]]:
    """The change of each field under all of them together, and what the parameters stand for."""
    show, names = Typesetter(density), list(changes)
    indexed = _indexed(show, changes)
    forms, notes = _variations(show, changes), list[Phrase]()
    for tensor, one in indexed.items():

        def own(form: Form, tensor: int = tensor) -> Form:
            terms = (t for t in form.terms if any(shape.tensor == tensor for shape in t.shapes))
            return form._replace(terms=tuple(terms))

        parts = [part for _, form in forms if form and (part := own(form)).terms]
        derived = (p for p in parts if any(s.axes for t in p.terms for s in t.shapes))
        number = show.writer.leading(next(derived, parts[0])) if parts else 1
        for k, (name, form) in enumerate(forms):
            if form:
                held = own(form).terms
                terms = (
                    t._replace(coefficient=t.coefficient / number) if t in held else t
                    for t in form.terms
                )
                forms[k] = name, form._replace(terms=tuple(terms))
        notes.append(["with ", *show.correspondence(tensor, one.scaled(number), names.__getitem__)])
    lines = [_DELTA + a + " = " + (show.writer.line(b) if b else TOO_LONG) for a, b in forms]
    return lines, notes


def class_rows(
    density: Density,
    classes: Mapping[str, Sequence[Expression]],
    follows: Callable[[str, list[Expression]], bool],
    limit: int,
) -> tuple[list[Row], list[Phrase]]:
    show, weakly, rows = Typesetter(density), Line(" ≈ 0", r" \approx 0"), []
    for label, values in classes.items():
        rows += show.equations(
            label, values, follows=partial(follows, label), tail=weakly, limit=limit
        )
    return rows, show.conventions()


def _named_side(show: Typesetter, tensor: int, one: Gathered) -> Side:
    family = show.vocabulary.tensors[tensor].family

    def label(letters: Sequence[str]) -> Line:
        return named(family.stem, [(a, slot.up) for a, slot in zip(letters, family.slots)])

    def component(key: Key) -> Side:
        alone = Gathered(Form((), ()), {(): one.members[key]})
        return Side(alone, lambda _: show.name(tensor, key))

    parts = [component(key) for key in sorted(one.first.values()) if key]
    return Side(one, label, lambda: parts)


def algebra_page(
    density: Density, algebra: Algebra, first: Sequence[Expression], second: Sequence[Expression]
) -> Page:
    if not algebra.brackets:
        return Page("The first-class constraints commute")
    show, names = Typesetter(density), algebra.names
    vocabulary, polys = show.vocabulary, [show.poly(e) for e in (*first, *second)]
    held = {Jet.named(name).base for name in names_in(*algebra.brackets.values())}
    used = {k for k, name in enumerate(names) if name in held}.union(*algebra.brackets)
    for name in names:
        vocabulary.declare(Family(name))
    wanted = [poly if k < len(first) else None for k, poly in enumerate(polys)]
    families = [f for f in show.families(wanted, keep_single=True) if used & f.first.keys()]
    families = [f for f in families if f.form.free and family_of(show.fitter, "", f)]
    single = sorted(used.difference(*(one.first for one in families)))
    sides, definitions, notes = [], [], list[Phrase]()
    for one in families:
        is_clear = not single and all(index.up for index in one.form.free)  # of G_1, G_2, ...
        family = family_of(show.fitter, vocabulary.fresh("G" * is_clear + "CHJKNPQSTUW"), one)
        assert family is not None
        tensor = vocabulary.number(Tensor(family))
        _bind(show, tensor, one, names)
        sides.append(_named_side(show, tensor, one))
        definitions.append(show.name(tensor) + " = " + show.writer.line(one.form))
        notes.append(["with ", *show.correspondence(tensor, one, "first_class()[{}]".format)])
    for k in single:
        definitions.append(named(names[k]) + " = " + show.line(polys[k]))
        if k < len(first):
            alone = Gathered(Form((), ()), {(): Member(k, ONE)})
            sides.append(_named_side(show, vocabulary.declare(Family(names[k])), alone))
    setter, brackets = OperatorSetter(show), algebra.brackets
    entry = cache(lambda i, j: show.poly(brackets[i, j]) if (i, j) in brackets else {})
    rows, _ = setter.table(sides, sides, entry, lambda i, j: (i, j) in brackets)
    where: list[Phrase] = [
        ["and " if k else "where ", Math(line)] for k, line in enumerate(definitions[:MAX_ROWS])
    ]
    closing = [*where, *notes, *show.conventions(), ["the other brackets are 0"]]
    return Page("Algebra of the first-class constraints", rows, closing)
