"""Words of plain text that are not one name as they stand: ``x_{1}``, and ``mẋ``."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator

from ..scope import Scope
from ..spelling import look
from .tokens import Token, located

# A letter with its dots, and its subscript.
_DOTTED = re.compile("[^\u0300-\u036f][\u0307\u0308\u20db\u20dc]+(?:_?[0-9₀-₉]+|_[^\\W_]+$)?")


def unbraced(word: str, scope: Scope) -> str:
    """``x_{1}`` is ``x_1``, or the known name that is typeset so, such as ``x1``."""
    stem, dots = re.fullmatch(r"(.*?)(_d+ot|)", word, re.DOTALL).groups()  # type: ignore[union-attr]
    name = re.sub(r"[{} ]", "", stem).replace(",", "_")
    alike = [other for other in scope.names | scope.functions if look(other) == look(name)]
    return (alike[0] if len(alike) == 1 else name) + dots


def words(text: str, token: Token, scope: Scope) -> Iterator[Token]:
    """
    The names of a token. A dotted coordinate is a factor of its own, as in ``mẋ`` and ``ẋẏ``.

    What stands beside it must be one letter or a known name: ``ml`` may be one name or two.
    """
    word = unbraced(token.text, scope) if "{" in token.text else token.text
    letters = unicodedata.normalize("NFD", word)
    dotted = [] if word.isascii() else list(_DOTTED.finditer(letters))
    known = set(map(look, scope.names)) if dotted else set()
    coordinates = set(map(look, scope.coordinates)) if dotted else set()
    is_product = dotted and all(_bare(match[0]) in coordinates for match in dotted)
    if not is_product or len(dotted) == 1 and _bare(letters) in known:
        yield token._replace(text=word)
        return
    cuts = sorted({0, len(letters), *(end for match in dotted for end in match.span())})
    pieces = [unicodedata.normalize("NFC", letters[a:b]) for a, b in zip(cuts, cuts[1:])]
    for piece in pieces:
        bare = _bare(unicodedata.normalize("NFD", piece))
        if bare not in known and not re.fullmatch(r"[^\W\d_](_?[0-9₀-₉]+)?", piece):
            message = (
                f"{word} may be several factors: write * between them, as in {'*'.join(pieces)}"
            )
            raise located(text, token.start, message)
    for place, piece in enumerate(pieces):
        yield token._replace(text=piece, gap="" if place else token.gap)


def _bare(letters: str) -> str:
    return look(re.sub("[\u0307\u0308\u20db\u20dc]", "", letters))
