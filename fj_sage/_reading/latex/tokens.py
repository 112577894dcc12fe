"""Split LaTeX into tokens as TeX does: commands, and single characters."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...errors import FJError, InputError, LimitError
from ..limits import MAX_LENGTH, check_nodes
from ..spelling import GREEK, PRIMES, has_latex
from ..syntax.tokens import OPERATORS, located

# What stands before a token: nothing, white space, a space that TeX prints, a quad, a new line.
TIGHT, BLANK, THIN, WIDE, LINE = range(5)

_TOKEN = re.compile(
    r"(?P<blank>(?:[\s\u200b\u2060\u2061\ufeff]|%[^\n]*)+)"
    r"|\\mathit\{(?P<verbatim>(?=[^\W\d]|\\_)(?:[^\W_]|\\_|[\u0300-\u036f]){1,200})\}"
    r"|(?P<command>\\(?:[A-Za-z]+|.))"
    r"|(?P<raised>[⁺⁻⁰¹²³⁴-⁹]+)|(?P<lowered>[₀-₉]+)|.[\u0300-\u036f\u20d0-\u20dc]*",
    re.DOTALL,
)
_SIGNS = {
    **{"×": r"\times", "·": r"\cdot", "⋅": r"\cdot", "∂": r"\partial", "∇": r"\nabla"},
    **{"□": r"\Box", "∑": r"\sum", "∏": r"\prod", "∫": r"\int", "√": r"\sqrt", "ℓ": r"\ell"},
    **{"≤": r"\le", "≥": r"\ge", "≠": r"\ne", "≡": "=", "†": r"\dagger", "ℒ": r"\mathcal L"},
    **{"ℏ": r"\hbar", "‖": r"\|", **{prime: "'" * count for prime, count in PRIMES.items()}},
}
_MARKS = {
    **{"\u0307": r"\dot", "\u0308": r"\ddot", "\u20db": r"\dddot", "\u20d7": r"\vec"},
    **{"\u0302": r"\hat", "\u0303": r"\tilde", "\u0304": r"\bar"},
}


class Token(NamedTuple):
    """``kind`` is "letter", "digit", "command", "end" or the character itself."""

    kind: str
    text: str
    source: str
    start: int
    gap: int = TIGHT
    font: str = ""

    def error(self, message: str, kind: type[FJError] = InputError) -> FJError:
        return located(self.source, self.start, message, kind)

    def made(self, kind: str, text: str = "") -> Token:
        """Another token at the same place."""
        return Token(kind, text or kind, self.source, self.start)


def tokenize(text: str) -> list[Token]:
    if len(text) > MAX_LENGTH:
        raise LimitError(f"the text has more than {MAX_LENGTH} characters")
    has_latex(text)
    tokens, gap = [], TIGHT
    for match in _TOKEN.finditer(text):
        if match.lastgroup == "blank":
            gap = BLANK
            continue
        for kind, word in _pieces(match):
            tokens.append(Token(kind, word, text, match.start(), gap))
            gap = TIGHT
    check_nodes(len(tokens))
    return tokens


def _pieces(match: re.Match[str]) -> Iterator[tuple[str, str]]:
    word = match[0]
    if match.lastgroup == "verbatim":
        yield from (("{", "{"), ("verbatim", match["verbatim"].replace("\\_", "_")), ("}", "}"))
    elif match.lastgroup == "command":
        yield "command", "\\ " if word[1].isspace() else word
    elif word.isascii():
        yield "letter" if word.isalpha() else "digit" if word.isdigit() else word, word
    elif spelled := _in_ascii(word, match.lastgroup):
        for piece in _TOKEN.finditer(spelled):
            yield from () if piece.lastgroup == "blank" else _pieces(piece)
    else:
        letter = unicodedata.normalize("NFC", word)
        is_letter = letter.isalpha() and letter == unicodedata.normalize("NFKC", word)
        yield "letter" if is_letter and "LATIN" in unicodedata.name(letter[0]) else "other", letter


def _in_ascii(word: str, group: str | None) -> str | None:
    """The LaTeX for a character outside ASCII."""
    plain = unicodedata.normalize("NFKC", word)
    if group:
        return f"{'^' if group == 'raised' else '_'}{{{plain.replace('−', '-')}}}"
    if word in _SIGNS or word in OPERATORS:
        return _SIGNS.get(word) or OPERATORS[word]
    if re.fullmatch("[0-9]+⁄[0-9]+", plain):
        return "\\frac{" + plain.replace("⁄", "}{") + "}"
    if "BOLD" in unicodedata.name(word[0], "") or "SCRIPT" in unicodedata.name(word[0], ""):
        return None
    letter, *marks = list(unicodedata.normalize("NFKD", word))
    if (letter in GREEK or letter.isascii() and letter.isalpha()) and _MARKS.keys() >= set(marks):
        base = "\\" + GREEK[letter] if letter in GREEK else letter
        return " ".join([*(_MARKS[mark] for mark in reversed(marks)), base])
    return None


def group_end(tokens: Sequence[Token], start: int, pair: str = "{}") -> int:
    """The place after the bracket that closes the one at ``start``."""
    depth = 0
    for place in range(start, len(tokens)):
        depth += (tokens[place].kind == pair[0]) - (tokens[place].kind == pair[1])
        if not depth:
            return place + 1
    raise tokens[start].error(f"'{pair[0]}' is never closed")


def argument(tokens: Sequence[Token], start: int, owner: Token) -> tuple[list[Token], int]:
    """TeX's argument at ``start``, a group without its braces or one token, and its end."""
    if start >= len(tokens) or tokens[start].kind in ("}", "end"):
        raise owner.error(f"{owner.text} lacks an argument")
    if tokens[start].kind != "{":
        return [tokens[start]], start + 1
    end = group_end(tokens, start)
    return list(tokens[start + 1 : end - 1]), end


def spelled(tokens: Sequence[Token]) -> str:
    return "".join(token.text for token in tokens)
