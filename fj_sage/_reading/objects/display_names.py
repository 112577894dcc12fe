r"""
SymPy's names are often written for display, as ``\theta_{1}``, ``M_g^2`` and ``phi_-`` are.

Each is still one symbol. It gets the name that the same would have in LaTeX, a superscript being
one more label: ``theta_1``, ``M_g_2`` and ``phi_minus``.
"""

from __future__ import annotations

import re

from ..._functions.jets import jet_name
from ...errors import InputError
from ..limits import MAX_NAME, shorten
from ..spelling import check_name

_SIGNS = {"+": "plus", "-": "minus", "*": "star", "'": "prime", "\\ast": "star", "\\prime": "prime"}
_FONTS = re.compile(
    r"\\(math(rm|it|bf|sf)|text(rm|it|bf)?|boldsymbol|bm|vec|rm|it|bf|operatorname)\b"
)
_ACCENT = re.compile(
    r"\\(d+ot|bar|tilde|hat|check|breve|mathcal)(?: *\{([^{}]*)\}| +(\w)| *(\\[A-Za-z]+))"
)


def plain_name(written: str) -> str:
    if written.isidentifier() or len(written) > MAX_NAME:
        return check_name(written)
    text, order = _FONTS.sub("", written.strip("$")), 0
    while match := _ACCENT.search(text):
        inner = match[2] or match[3] or match[4] or ""
        is_dot = match[1].endswith("dot") and not text[: match.start()].count("_")
        order += match[1].count("d") * is_dot
        mark = "" if is_dot else "_" + match[1].removeprefix("math")
        text = text[: match.start()] + inner + mark + text[match.end() :]
        text = re.sub(r"\{(\{[^{}]*\})\}", r"\1", text)
    # A sign is a label at the end of a script only: x-y is no name.
    text = re.sub(
        r"(?<=[_^{,])[-+]+(?=[}_^,]|$)|(?<=\w)[-+]+(?=\}|$)|\*(?![\w\\])|'|\\(ast|prime)\b",
        lambda m: "".join(f"_{_SIGNS[sign]}" for sign in ([m[0]] if m[0] in _SIGNS else m[0])),
        text,
    )
    text = re.sub(r"\^\{?\((\w+)\)\}?", r"_\1", text)
    text = text.replace(" ", "_") if "\\" in written or "{" in written else text
    text = re.sub(r"[\\{}]", "", re.sub(r"(?<=\w)(?=\\)|[\^,]", "_", text))
    name = re.sub("__+", "_", text).strip("_")
    if not name.isidentifier():
        usable = re.sub(r"\W+", "_", name).strip("_")
        raise InputError(
            f"the SymPy name '{shorten(written)}' is not a name here: rename it, as in "
            f"Symbol('{shorten(usable) if usable.isidentifier() else 'a'}')"
        )
    return check_name(jet_name(name, order))
