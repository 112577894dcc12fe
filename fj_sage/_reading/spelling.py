"""How names are spelled: dots and primes, subscripts, and letters that look alike."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache

from .._functions.jets import Jet
from ..errors import InputError, LimitError
from .limits import MAX_NAME, shorten

GREEK = dict(
    zip(
        "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩħ",
        re.findall(
            r"\w+",
            "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma "
            "tau upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi "
            "Omega hbar",
        ),
    )
)
# The letters that LaTeX writes as commands.
LETTER_NAMES = frozenset(GREEK.values()) | {
    "ell",
    *(f"var{name}" for name in ("epsilon", "theta", "kappa", "pi", "rho", "sigma", "phi")),
}
PRIMES = {"'": 1, "’": 1, "′": 1, "ʹ": 1, "ʼ": 1, "″": 2, "‴": 3}
_DOTS = {"\u0307": 1, "\u0308": 2, "\u20db": 3, "\u20dc": 4}
_SUBSCRIPTS = re.compile("_?([₀-₉]+)")
_LETTER_SUBSCRIPTS = re.compile("_?([ₐ-ₜᵢ-ᵪⱼ]+)")
# Cyrillic, then Greek letters with the shape of a Latin one.
_TWINS = dict(zip("аеорсухіјѕкАВЕКМНОРСТХοΑΒΕΖΗΙΚΜΝΟΡΤΧ", "aeopcyxijskABEKMHOPCTXoABEZHIKMNOPTX"))
# What Python makes of \frac, \theta, \rho or \nu in a string that is not raw.
_ESCAPED = re.compile(
    r"[\a\b\f\v][a-z]+|\t(?:heta|au|imes|ext(?:rm|bf|it)?|frac|ilde|anh?|ag)(?![a-z])"
    r"|\r(?:ho|ight|m|vert)(?![a-z])|\n(?:abla|onumber|otag|ewcommand)|(?<=[\w{])\nu(?![A-Za-z])"
)
_SPELLED = str.maketrans(GREEK)
_SKELETON = str.maketrans({**GREEK, **_TWINS})


def check_name(name: str) -> str:
    """Return ``name``, which must be fit to name a symbol."""
    if len(name) > MAX_NAME:
        raise LimitError(f"the name {shorten(name)} has more than {MAX_NAME} characters")
    if not name.isidentifier():
        raise InputError(
            f"'{shorten(name)}' is not a name: use a letter, then letters, digits and underscores"
        )
    return name


def check_jet(name: str) -> str:
    """The same for the name of a jet, which may have derivatives by space."""
    if len(name) > MAX_NAME:
        check_name(name)
    check_name(Jet.named(name).base)
    return name


def has_latex(text: str) -> bool:
    """Whether a text is LaTeX, wherever it stands; ``"\\theta"`` without its ``r`` is refused."""
    if not text.isprintable() and (match := _ESCAPED.search(text)):
        raise InputError(
            f"the control character in {match[0]!r} stands where a backslash was meant: "
            "write LaTeX in a raw string, r'...'"
        )
    return "\\" in text or text.lstrip().startswith("$")


def _unmarked(word: str) -> tuple[str, int]:
    """The word without its dots and primes and with plain subscripts, and how many it had."""
    if len(word) > MAX_NAME:
        check_name(word)
    stem = word.rstrip("".join(PRIMES))
    order = sum(PRIMES[c] for c in word[len(stem) :])
    if stem.isascii():
        return stem, order
    letters = unicodedata.normalize("NFD", stem)
    dotted = re.findall(f"[{''.join(_DOTS)}]+", letters)
    if len(dotted) > 1:
        raise InputError(f"{word} has dots on several letters: write * between the factors")
    order += sum(_DOTS.get(c, 0) for c in letters)
    stem = unicodedata.normalize("NFC", "".join(c for c in letters if c not in _DOTS))
    stem = _LETTER_SUBSCRIPTS.sub(lambda m: "_" + _plain(m[1]), stem)
    return _SUBSCRIPTS.sub(lambda m: "_" * m[0].startswith("_") + _plain(m[1]), stem), order


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text)


def split_marks(word: str) -> tuple[str, int]:
    """The name that a word spells, and the number of its dots and primes."""
    stem, order = _unmarked(word)
    return check_name(_plain(stem)), order


class Spelling:
    """Turns the words of one input into names, and refuses two that only look the same."""

    def __init__(self, known: frozenset[str] = frozenset()) -> None:
        self.known, self._variants, shapes = _tables(known)
        self._shapes = dict(shapes)
        self._typed: dict[str, str] = {}
        self._read: dict[str, tuple[str, int]] = {}

    def read(self, word: str) -> tuple[str, int]:
        """The name that a word spells, and the number of its dots and primes."""
        if word not in self._read:
            stem, order = _unmarked(word)
            base = _base(stem)
            name = self._name(base) + stem[len(base) :]
            if _SUBSCRIPTS.search(word):
                # x₁ is x1, so an x_1 beside it would silently be another symbol.
                other = re.sub(r"(?<=[^\d_])(?=\d+$)", "_", _base(name))
                _same(self._shapes.setdefault(_shape(other), _base(name)), _base(name))
            self._read[word] = name, order
        return self._read[word]

    def _name(self, typed: str) -> str:
        name = typed
        if name not in self.known:
            name = check_name(_plain(typed))
            name = self._variants.get(name, name)
        _same(self._typed.setdefault(name, typed), typed)
        if name not in self.known:
            _same(self._shapes.setdefault(_shape(name), name), name)
        return name


@lru_cache(maxsize=8)
def _tables(known: frozenset[str]) -> tuple[frozenset[str], dict[str, str], dict[str, str]]:
    """The known names without jets, and the same by their plain form and by their shape."""
    names = sorted({_base(name) for name in known})
    variants = {_plain(name): name for name in names if not name.isascii()}
    return frozenset(names), variants, {_shape(name): name for name in names}


def _base(name: str) -> str:
    return re.sub(r"(?<=.)_d+ot$", "", name) if name.endswith("dot") else name


def _shape(name: str) -> str:
    # π and pi may stand side by side: both are the constant, or one is a declared momentum.
    return name if name.isascii() or name == "π" else _plain(name).translate(_SKELETON)


@lru_cache(maxsize=1 << 14)
def look(name: str) -> str:
    """What names share that are typeset alike: ``θ1`` and ``theta_1``, ``k_12`` and ``k_1_2``."""
    name = _plain(name).translate(_SPELLED).rstrip("_")
    return re.sub(r"(?<=[^\d_])(?:(?:_\d(?!\d))+|_\d+)$", lambda m: m[0].replace("_", ""), name)


def _same(first: str, second: str) -> None:
    if first != second:
        odd = sorted(c for c in set(first) ^ set(second) if not c.isascii())
        which = f" ({', '.join(unicodedata.name(c, '?').lower() for c in odd)})" if odd else ""
        raise InputError(
            f"the names {first} and {second} look alike but are spelled differently{which}: "
            "use one spelling, or names that differ more"
        )
