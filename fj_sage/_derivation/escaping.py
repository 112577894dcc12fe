"""Text and names as pdflatex can read them, with no font beyond the standard ones."""

from __future__ import annotations

import re
import unicodedata

from .._reading.spelling import GREEK

_SPECIAL = {c: f"\\{c}" for c in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
}
_VARIANTS = {"ϵ": "epsilon", "ϑ": "vartheta", "ϕ": "phi", "ϖ": "varpi", "ϱ": "varrho"}
_COMMANDS = GREEK | _VARIANTS | {"ς": "varsigma", "ℓ": "ell", "ℏ": "hbar", "∂": "partial"}
_COMMANDS |= {"µ": "mu", "∇": "nabla", "×": "times", "·": "cdot", "…": "ldots"}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030c",
        ("grave", "acute", "hat", "tilde", "bar", "breve", "dot", "ddot", "mathring", "check"),
    )
)


def escaped(text: str) -> str:
    """Words, outside a formula."""
    return "".join(_SPECIAL.get(character, character) for character in text)


def _character(character: str) -> str:
    """In math mode. A letter that LaTeX lacks is spelled by its name or its code, in brackets."""
    if character.isascii():
        return character
    if character in _COMMANDS:
        return f"\\{_COMMANDS[character]} "
    base, *marks = list(unicodedata.normalize("NFD", character))
    if marks and all(mark in _ACCENTS for mark in marks):
        code = _character(base)
        for mark in marks:
            code = rf"\{_ACCENTS[mark]}{{{code}}}"
        return code
    named = re.fullmatch(r"\w+ (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(character, ""))
    spelled = f"U+{ord(character):04X}"
    if named:
        spelled = named[2].lower() if named[1] == "SMALL" else named[2].capitalize()
    return rf"\langle\textup{{{spelled}}}\rangle "


def in_ascii(code: str) -> str:
    """LaTeX with a command for each other character, in words and in formulas alike."""
    code = re.sub(r"(?<=[ (-])_\{", "{}_{", code)  # a function's name may start with an underscore
    return re.sub(r"[^\x00-\x7f]", lambda m: rf"{{\ensuremath{{{_character(m[0])}}}}}", code)
