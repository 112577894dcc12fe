"""Whether a result is known to be the whole answer."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Completeness:
    """True if nothing can be missing. Each of the ``reasons`` against is a line of a summary."""

    reasons: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return not self.reasons

    def __and__(self, other: Completeness) -> Completeness:
        return Completeness(tuple(dict.fromkeys([*self.reasons, *other.reasons])))

    def unless(self, doubt: object, reason: str) -> Completeness:
        """The same, with one more reason against if there is a doubt."""
        return self & Completeness((reason,)) if doubt else self


COMPLETE = Completeness()
