"""The LaTeX of names, as the reader takes it."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ..indices.families import Family
from ..spelling import GREEK, LETTER_NAMES

_ACCENTS = ("bar", "tilde", "hat", "check", "breve")
_FONTS = {"cal": "mathcal", "frak": "mathfrak", "bb": "mathbb", "sf": "mathsf"}
_SIGNS = {"plus": "+", "minus": "-", "star": "*"}


_DECORATED = re.compile(
    rf"(hbar|ell|var(epsilon|theta|kappa|pi|rho|sigma))[0-9]*(_[^\W_]+)*"
    rf"|[^\W_]+(_[^\W_]+)*_({'|'.join([*_ACCENTS, *_FONTS, *_SIGNS])}|prime)(_[^\W_]+)*"
)


def is_decorated(name: str) -> bool:
    """Whether this is a name from LaTeX that Sage would spell out, such as hbar or x_tilde."""
    return _DECORATED.fullmatch(name) is not None


def verbatim(name: str) -> str:
    return "\\mathit{" + name.replace("_", "\\_") + "}"


def _word(word: str, exact: bool) -> str:
    if word in LETTER_NAMES:
        return "\\" + word
    if word in GREEK:
        return f"\\mathord{{\\{GREEK[word]}}}" if exact else "\\" + GREEK[word]
    return word if len(word) == 1 or word.isdigit() else verbatim(word)


def name_parts(name: str, exact: bool = False) -> tuple[str, list[str]]:
    r"""
    The letter of a name with its accents, and the labels below it.

    With ``exact``, an invisible ``\mathord`` tells k1 from k_1, and θ from theta.
    """
    first, *rest = name.split("_")
    if not first or not all(rest):
        return (
            _word(first, exact) if not any(rest) and first and not exact else verbatim(name)
        ), []
    word, digits = re.fullmatch("(.+?)([0-9]*)", first, re.DOTALL).groups()  # type: ignore[union-attr]
    head = _word(word, exact)
    if not digits and rest and rest[0] in _FONTS and len(word) == 1 and word.isupper():
        head = f"\\{_FONTS[rest.pop(0)]}{{{head}}}"
    while not digits and rest and rest[0] in _ACCENTS:
        head = f"\\{rest.pop(0)}{{{head}}}"
    while not digits and rest[:1] == ["prime"]:
        head, rest = head + "'", rest[1:]
    if not digits and rest[:1] == ["star"]:
        head, rest = f"{{{head}^{{*}}}}", rest[1:]
    labels = [_SIGNS.get(label) or _word(label, exact) for label in rest]
    return head, [f"\\mathord{{{digits}}}" if exact else digits] * bool(digits) + labels


def component_latex(family: Family, values: Sequence[int]) -> str:
    """With each index in its position, as in ``A^{2}_{0}``."""
    head, labels = name_parts(family.stem)
    comma = "," * any(value > 9 for value in values)
    runs: list[tuple[bool, list[str]]] = []
    for slot, value in zip(family.slots, values):
        if not runs or runs[-1][0] != slot.up:
            runs.append((slot.up, []))
        runs[-1][1].append(str(value))
    scripts = [(up, comma.join(run)) for up, run in runs]
    if labels:
        lower = next((k for k, (up, _) in enumerate(scripts[:2]) if not up), None)
        if lower is None:
            scripts.insert(0, (False, ",".join(labels)))
        else:
            scripts[lower] = False, ",".join([*labels, scripts[lower][1]])
    parts = [
        "{}" * (k > 1) + f"{'^' if up else '_'}{{{text}}}" for k, (up, text) in enumerate(scripts)
    ]
    return head + "".join(parts)
