"""Counts and lists in words."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

_LISTED = 4  # items that a sentence names before it counts the rest


def counted(number: int, noun: str, plural: str | None = None) -> str:
    return f"{number} {noun if number == 1 else plural or noun + 's'}"


def assignments(pairs: Iterable[tuple[Any, Any]]) -> str:
    return ", ".join(f"{name} = {value}" for name, value in pairs)


def listing(items: Sequence[Any], word: str = "and") -> str:
    """Some items as words, such as ``a, b and c``."""
    shown = [text if len(text) <= 60 else text[:57] + "..." for text in map(str, items[:_LISTED])]
    if len(items) > _LISTED:
        shown.append(f"{len(items) - _LISTED} more")
    return f" {word} ".join(filter(None, [", ".join(shown[:-1]), shown[-1]]))
