"""Formulas as text and as LaTeX at once, and the names, scripts and letters in them."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, count, groupby
from string import ascii_lowercase, ascii_uppercase

from ..._display.markup import latex_text
from ..._reading.latex.spelling import name_parts
from ..._reading.spelling import GREEK, LETTER_NAMES
from ..._reading.symbols import given_latex
from .vocabulary import SPACE, Vocabulary

_UNICODE = {name: letter for letter, name in reversed(GREEK.items())}
_UNICODE.update(epsilon="ε", phi="φ", theta="θ", rho="ρ", mu="μ", pi="π", sigma="σ", kappa="κ")
_MARKS = {"prime": "'", "star": "*", "hat": "\u0302", "tilde": "\u0303", "bar": "\u0304"}
_RAISED = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")
_GREEK_ORDER = ("mu", "nu", "rho", "sigma", "alpha", "beta", "gamma", "kappa", "lambda", "tau")
_TALL = 250  # characters of LaTeX up to which brackets grow; longer ones must let a line break


@dataclass(frozen=True, order=True)
class Line:
    """One formula, in both forms."""

    text: str
    latex: str

    def __str__(self) -> str:
        return self.text

    def _latex_(self) -> str:
        return self.latex

    def __add__(self, other: Line | str) -> Line:
        """A string reads the same in both."""
        other = same(other) if isinstance(other, str) else other
        return Line(self.text + other.text, self.latex + other.latex)

    def bracketed(self) -> Line:
        is_tall = r"\frac" in self.latex and len(self.latex) <= _TALL
        left, right = (r"\left(", r"\right)") if is_tall else "()"
        return Line(f"({self.text})", left + self.latex + right)

    def is_bracketed(self) -> bool:
        depths = list(accumulate((c == "(") - (c == ")") for c in self.text))
        return self.latex.startswith(("(", r"\left(")) and all(depths[:-1]) and not depths[-1]

    def power(self, exponent: int) -> Line:
        """In text a power is raised, so that it cannot be taken for an index."""
        if exponent == 1:
            return self
        is_whole = self.is_bracketed() or re.fullmatch("∂_.", self.text)
        is_plain = is_whole or not re.search("[∂∇□^ ⁰¹²³⁴⁵⁶⁷⁸⁹]", re.sub("_{.*}", "", self.text))
        base = self if is_plain else self.bracketed()
        return base + raised(exponent)


def same(text: str) -> Line:
    return Line(text, text)


def words(text: str) -> Line:
    return Line(text, latex_text(text))


def raised(exponent: int) -> Line:
    return Line(str(exponent).translate(_RAISED), f"^{{{exponent}}}")


def joined(lines: Iterable[Line], between: str = " ", in_latex: str | None = None) -> Line:
    lines = list(lines)
    text = between.join(line.text for line in lines)
    return Line(text, (in_latex or between).join(line.latex for line in lines))


def letter(name: str) -> Line:
    """An index, or a value of one."""
    stem = name.rstrip("'")
    return Line(_UNICODE.get(stem, stem), "\\" * (stem in LETTER_NAMES) + stem) + name[len(stem) :]


def script(up: bool, inside: Line) -> Line:
    mark = "^" if up else "_"
    text = inside.text if len(inside.text) == 1 else f"{{{inside.text}}}"
    return Line(mark + text, f"{mark}{{{inside.latex}}}")


def with_scripts(
    head: Line,
    indices: Sequence[tuple[str, bool]],
    labels: Sequence[Line] = (),
    apart: bool = False,
) -> Line:
    """The indices come with their positions. Scripts ``apart`` are not set above each other."""
    comma = "," * any(name.isdigit() and len(name) > 1 for name, _ in indices)
    runs = [
        (up, joined((letter(name) for name, _ in run), comma, comma or " "))
        for up, run in groupby(indices, key=lambda index: index[1])
    ]
    runs = [
        (up, Line(run.text, re.sub(r"(?<!\w\w) | (?![a-zA-Z])", "", run.latex))) for up, run in runs
    ]
    if labels:
        lower = next((k for k, (up, _) in enumerate(runs[:2]) if not up), None)
        if lower is None:
            runs.insert(0, (False, joined(labels, ",")))
        else:
            runs[lower] = False, joined([*labels, runs[lower][1]], ",")
    for k, (up, run) in enumerate(runs):
        head += Line("", "{}" * (k > 1 or k == 1 and apart)) + script(up, run)
    return head


def named(
    stem: str, indices: Sequence[tuple[str, bool]] = (), dots: int = 0, apart: bool = False
) -> Line:
    head, labels = name_parts(stem)
    first, *rest = stem.split("_")
    text, own = _UNICODE.get(first, first), len(rest) - len(labels)
    if own < 0 or not first or not all(rest):  # as in k1, which only LaTeX sets with a subscript
        whole = with_scripts(same(head), indices, list(map(same, labels)), apart)
        return Line(
            with_scripts(same(stem), indices).text + "\u0307" * dots, _dotted(whole.latex, dots)
        )
    text += "".join(_MARKS.get(mark, f"_{mark}") for mark in rest[:own])
    below = [Line(_UNICODE.get(a, a), b) for a, b in zip(rest[own:], labels)]
    if not indices and not dots and (given := given_latex(stem)):
        return Line(with_scripts(same(text), (), below).text, f"{{{given}}}")
    top = Line(text + "\u0308" * (dots // 2) + "\u0307" * (dots % 2), _dotted(head, dots))
    return with_scripts(top, indices, below, apart)


def _dotted(head: str, dots: int) -> str:
    for left in range(dots, 0, -4):
        head = f"\\{'d' * min(left, 4)}ot{{{head}}}"
    return head


def alphabet(vocabulary: Vocabulary, number: int, used: Collection[str] = ()) -> Iterator[str]:
    """The letters for a range: its own, then spare ones. Those that name something come last."""
    ranges = vocabulary.ranges
    own = list(ranges[number].letters)
    if number == SPACE:
        alike = (r for r in ranges[2:] if "i" in r.letters and r.values == ranges[SPACE].values)
        own = [*(a for r in alike if r.kind == "euclidean" for a in r.letters), *own]
    elif not number:
        own = [a for a in _GREEK_ORDER if a in own]
    pool = ascii_uppercase if own and own[0].isupper() else ascii_lowercase
    start = pool.find(own[-1]) + 1 if own else 0
    reserved = {*(a for over in ranges for a in over.letters), *vocabulary.taken, "f", "o", "p"}
    spare = [a for a in pool[start:] + pool[:start] if a not in reserved] if number else []
    if number > SPACE:  # the author chose these letters, knowing the names
        letters = own + spare
    else:
        letters = sorted(own, key=lambda a: a in vocabulary.taken) + spare
    for primes in count():
        marked = (a + "'" * primes for a in letters or ["a"])
        yield from (a for a in marked if a not in used)
