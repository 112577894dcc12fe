r"""
Take out of the tokens what only lays a formula out, and keep its traces that bear on the meaning.

Spaces become the ``gap`` of the next token, and fonts the ``font`` of the letters: "rm" for
upright, "it", "op" for an operator's name, "bold", "ord", or a suffix of the name such as "cal".
A letter's text is its name, so ``\theta`` is "theta". A bracket after ``\left`` has that font.
"""

from __future__ import annotations

import re
from collections.abc import Container, Sequence

from ...errors import UnsupportedError
from ..limits import check_depth
from ..spelling import GREEK, LETTER_NAMES
from .tokens import BLANK, LINE, THIN, TIGHT, WIDE, Token, argument, spelled


def _table(**groups: str) -> dict[str, str]:
    return {"\\" + name: key for key, names in groups.items() for name in names.split()}


def _commands(names: str) -> set[str]:
    return set(_table(any=names))


FONTS = _table(
    rm="mathrm text textrm textnormal textup mbox hbox mathup",
    it="mathit textit mathnormal",
    op="operatorname mathop",
    bold="mathbf boldsymbol bm pmb textbf symbf mathbfit bold",
    cal="mathcal mathscr",
    frak="mathfrak",
    bb="mathbb",
    sf="mathsf textsf",
    ord="mathord",
)
_SWITCHES = _table(rm="rm", it="it mit", bold="bf boldmath", cal="cal", sf="sf")
_GAPS = {
    **dict.fromkeys(
        ["~", "\\ ", *_commands(", ; : > thinspace medspace thickspace enspace")], THIN
    ),
    **dict.fromkeys(_commands("quad qquad hfill"), WIDE),
    **dict.fromkeys(["$", *_commands("\\ [ ] ( ) cr newline")], LINE),
    **dict.fromkeys(["&", *_commands("! / negthinspace nonumber notag limits nolimits")], TIGHT),
    **dict.fromkeys(_commands("displaystyle textstyle scriptstyle scriptscriptstyle"), TIGHT),
    **dict.fromkeys(_commands("relax allowbreak displaybreak nobreak strut mathstrut"), TIGHT),
}
_DROPPED = {
    **dict.fromkeys(_commands("label tag vspace phantom hphantom vphantom color textcolor"), TIGHT),
    **dict.fromkeys(_commands("hspace mspace"), THIN),
}
_BRACES = _commands("underbrace overbrace")
_WRAPPERS = _BRACES | _commands(
    "boxed ensuremath lefteqn smash mathclap substack shoveleft shoveright"
)
_SIZES = re.compile(r"\\(m?left|m?right|middle|[bB]igg?[lrm]?|qty|quantity)")
_ENVIRONMENTS = re.compile(
    "(equation|align(ed)?(at)?|flalign|gather(ed)?|multlined?|eqnarray|split|(display|d)?math"
    r"|subequations|array|IEEEeqnarray)\*?"
)
_SIGNS = {
    **{r"\{": "\\{", r"\lbrace": "\\{", r"\}": "\\}", r"\rbrace": "\\}", r"\prime": "'"},
    **{r"\lbrack": "[", r"\rbrack": "]", r"\lparen": "(", r"\rparen": ")", r"\slash": "/"},
    **dict.fromkeys(_commands("| vert Vert lvert rvert lVert rVert"), "|"),
    **dict.fromkeys(_commands("equiv coloneqq coloneq triangleq"), "="),
    **dict.fromkeys(_commands("cdot cdotp bullet"), "cdot"),
    **dict.fromkeys(_commands("le leq leqslant"), "<="),
    **dict.fromkeys(_commands("ge geq geqslant"), ">="),
    **{r"\times": "times", r"\ast": "*", r"\star": "*", r"\ne": "!=", r"\neq": "!="},
    **{r"\lt": "<", r"\gt": ">"},
}
_SYNONYMS = _table(
    frac="dfrac tfrac cfrac",
    bar="overline",
    tilde="widetilde",
    hat="widehat",
    vec="overrightarrow",
    Box="square",
    dagger="dag",
    dot="Dot",
    ddot="Ddot",
)
_LINKS = {"where", "with", "and"}
# Words that lost their backslash, or plain text: as products of letters they would be nonsense.
_SLIPS = re.compile(
    "|".join(["sin|cos|tan|exp|log|sqrt|frac|ddot|^dot$|^ln$|^diff$|^rho$|phi$|psi$|^tau$"])
    + "".join(f"|{name}" for name in GREEK.values() if len(name) > 3)
)
_BARE_LABELS = re.compile("d+ot|eff|ext|max|min|int|tot|kin|pot|(mu|nu|xi|eta|chi)$")


def _without_ornaments(tokens: Sequence[Token]) -> list[Token]:
    r"""``\qty{...}`` has printed braces, and ``\underbrace`` a caption that is no script."""
    done: list[Token] = []
    owners, place = [], 0
    while place < len(tokens):
        token, place = tokens[place], place + 1
        owner = ""
        if token.kind == "{":
            owner = done[-1].text if done else ""
            owners.append(owner)
        elif token.kind == "}" and owners:
            owner = owners.pop()
        if owner in (r"\qty", r"\quantity"):
            token = token._replace(kind="command", text="\\" + token.text)
        elif (
            owner in _BRACES
            and token.kind == "}"
            and spelled(tokens[place : place + 1]) in ("^", "_")
        ):
            place = argument(tokens, place + 1, token)[1]
        done.append(token)
    return done


def cleaned(tokens: Sequence[Token]) -> list[Token]:
    done: list[Token] = []
    fonts, openers = [""], []
    tokens = _without_ornaments(tokens)
    gap, place, pending, size = TIGHT, 0, "", ""
    while place < len(tokens):
        token, place = tokens[place], place + 1
        text, gap = token.text, max(gap, token.gap)
        starred = place + (place < len(tokens) and tokens[place].kind == "*")
        if text in _GAPS:
            gap = max(gap, _GAPS[text])
            place = _after_line_break(tokens, starred) if text == "\\\\" else place
        elif text in _DROPPED:
            gap, place = max(gap, _DROPPED[text]), argument(tokens, starred, token)[1]
        elif text in (r"\begin", r"\end"):
            gap, place = LINE, _environment(tokens, place)
        elif text in FONTS:
            pending = "bold" if pending == "bold" else FONTS[text]
            place = starred if pending == "op" else place
        elif text in _SWITCHES:
            fonts[-1] = _SWITCHES[text]
        elif _SIZES.fullmatch(text):
            size = "left" if text.endswith(("left", "qty")) else ""
            if spelled(tokens[place : place + 1]) == ".":
                place, size = place + 1, ""
        elif text not in _WRAPPERS:
            font = "bold" if fonts[-1] == "bold" and pending in ("", "rm", "it") else pending
            if token.kind == "{":
                fonts.append(font or fonts[-1])
                openers.append(token)
                check_depth(len(openers))
            elif token.kind == "}":
                if not openers:
                    raise token.error("'}' closes no '{'")
                del fonts[-1], openers[-1]
            _append(done, _plain(token, gap, font or fonts[-1], size), fonts[-1])
            gap, size, pending = TIGHT, "", pending if done[-1].kind == "command" else ""
    if openers:
        raise openers[-1].error("'{' is never closed")
    return [piece for token in done for piece in _parted(token)]


def _plain(token: Token, gap: int, font: str, size: str) -> Token:
    kind, text = token.kind, token.text
    if kind == "verbatim":
        kind, font = "letter", font if font in ("bold", "op") else "it"
    elif kind == "command":
        name = re.sub(r"^\\(up(?!silon))?", "", text)
        if name in LETTER_NAMES:
            kind, text = "letter", name
            font = "rm" if text == "pi" != token.text[1:] else font
        elif text in _SIGNS:
            kind = _SIGNS[text]
        elif text == r"\_" and font:
            kind, text = "letter", "_"
        elif text in _SYNONYMS:
            text = "\\" + _SYNONYMS[text]
    font = font if kind in ("letter", "digit") else size
    return Token(kind, text, token.source, token.start, gap, font)


def _append(done: list[Token], token: Token, font: str) -> None:
    """Letters of an upright or italic group that touch are one word."""
    last = done[-1] if done else token
    if done and last.kind == ":" and token.kind == "=":
        done[-1] = token._replace(gap=last.gap)
    elif (
        done
        and (last.kind, token.gap) == ("letter", TIGHT)
        and token.kind in ("letter", "digit")
        and last.font == token.font == font in ("rm", "it", "op")
        and len(token.text) == 1
        and not last.source.startswith("\\" + last.text, last.start)
        and (len(done) < 2 or done[-2].kind not in ("_", "^"))
    ):
        done[-1] = last._replace(text=last.text + token.text)
    else:
        done.append(token)


def _parted(token: Token) -> list[Token]:
    if token.kind == "letter" and token.font == "rm":
        if token.text in _LINKS:
            return [token._replace(kind="link")]
        if re.fullmatch("d[a-zA-Z]", token.text):
            return [token._replace(text="d"), token.made("letter", token.text[1])]
    return [token]


def _after_line_break(tokens: Sequence[Token], place: int) -> int:
    r"""Pass over the length in ``\\[2mm]``."""
    length = re.match(r"\[-?[0-9.]+(pt|mm|cm|em|ex|in)\]", spelled(tokens[place : place + 12]))
    return place + (length.end() if length else 0)


def _environment(tokens: Sequence[Token], place: int) -> int:
    token = tokens[place - 1]
    words, place = argument(tokens, place, token)
    name = spelled(words)
    if not _ENVIRONMENTS.fullmatch(name):
        message = f"the environment {name} is not read: write one formula, in components"
        raise token.error(message, UnsupportedError)
    if token.text == r"\begin":
        if re.fullmatch(r"\[[tbc]\]", spelled(tokens[place : place + 3])) and "ed" in name:
            place += 3
        if re.match("array|IEEE|align(ed)?at", name):
            place = argument(tokens, place, token)[1]
    return place


def with_words(tokens: Sequence[Token], words: Container[str]) -> list[Token]:
    """Join the letters that touch and spell one of ``words``, and refuse other obvious words."""
    done: list[Token] = []
    place = 0
    while place < len(tokens):
        first, end = tokens[place], place + 1
        if _is_bare(first):
            while end < len(tokens) and tokens[end].gap < BLANK and _is_bare(tokens[end]):
                end += 1
            digits = end
            while digits < len(tokens) and tokens[digits][0::4] == ("digit", TIGHT):
                digits += 1
            is_label = bool(done) and done[-1].kind in ("_", "^")
            if not is_label and spelled(tokens[place:digits]) in words:
                end = digits
            word = spelled(tokens[place:end])
            if len(word) > 1 and word in words:
                done.append(first._replace(text=word))
                place = end
                continue
            if is_label and _BARE_LABELS.match(word):
                raise first.error(
                    f"only the {word[0]} of {word} is a script in LaTeX: use braces, and write a "
                    "velocity as \\dot{x}"
                )
            in_braces = [token.kind for token in done[-2:]] == ["_", "{"]
            if not in_braces and (slip := _SLIPS.search(word)):
                raise first.error(
                    f"{slip[0]} would be a product of letters in LaTeX: give it its backslash, "
                    "or put spaces between the factors"
                )
        done += tokens[place:end]
        place = end
    return done


def _is_bare(token: Token) -> bool:
    return token.kind == "letter" and len(token.text) == 1 and not token.font
