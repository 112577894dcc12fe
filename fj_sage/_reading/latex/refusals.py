"""What is well known in LaTeX, and refused by name."""

from __future__ import annotations

import unicodedata

from ...errors import FJError, UnsupportedError
from .. import functions
from .tokens import Token

ANTICOMMUTING = "anticommuting fields and Dirac matrices are not supported"
CURVED = "curved backgrounds are not supported: spacetime is flat, with the metric \\eta"
CONJUGATE = (
    "complex conjugation is not supported: write a complex variable in its real and imaginary parts"
)
MATRICES = "matrices are not read: write their components, with indices"
_UNSUPPORTED = {
    **dict.fromkeys(("slashed", "not", "cancel", "fsl", "feyn"), ANTICOMMUTING),
    **dict.fromkeys(("dagger", "Re", "Im"), CONJUGATE),
    **dict.fromkeys(("det", "tr", "Tr", "trace", "top", "intercal", "otimes"), MATRICES),
    **dict.fromkeys(("langle", "rangle", "bra", "ket", "braket"), MATRICES),
    "wedge": "differential forms are not read: write components, with \\epsilon or \\times",
    "int": "an integral is read only around the whole Lagrangian, over time or spacetime",
}
_UNCLEAR = {
    **dict.fromkeys(("dots", "ldots", "cdots", "dotsb"), "write every term, or a finite \\sum"),
    **dict.fromkeys(("pm", "mp"), "choose one sign, or use a parameter"),
    **dict.fromkeys(("approx", "simeq", "sim", "propto", "to"), "give the one formula to be used"),
    "infty": "every number and sum must be finite",
    "over": "put braces around the fraction",
    "div": "write \\frac for a quotient, or \\nabla\\cdot for a divergence",
}


def named_refusal(token: Token, name: str) -> FJError | None:
    """The error for a command or an upright word that is known and not supported."""
    if name in _UNSUPPORTED:
        return token.error(f"{token.text}: {_UNSUPPORTED[name]}", UnsupportedError)
    if functions.is_special(name) and name.lower() not in ("gamma", "zeta"):
        return token.error(str(functions.refusal(name)), UnsupportedError)
    return None


def unknown(token: Token) -> FJError:
    if token.kind == "other":
        name = unicodedata.name(token.text[0], "no name").lower()
        return token.error(f"unexpected character U+{ord(token.text[0]):04X}, {name}")
    name = token.text[1:]
    if name in _UNCLEAR:
        return token.error(f"{token.text} has no one meaning here: {_UNCLEAR[name]}")
    shown = token.text[:40] if token.text.isprintable() else "\\?"
    return named_refusal(token, name) or token.error(
        f"the macro {shown} is not known: give its definition in macros="
    )
