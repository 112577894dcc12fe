"""Where long work reports on itself: a line on a terminal, or an output of a notebook's cell."""

from __future__ import annotations

import os
import sys
from html import escape
from typing import Any, Protocol

_COLUMNS = 79  # a line that wraps cannot be overwritten
_PROCESS = os.getpid()  # a forked worker shares the screen, and leaves it to this one


class Progress(Protocol):
    def show(self, line: str) -> None:
        """Put this line in the place of the last one."""

    def clear(self) -> None:
        """Leave no trace."""


class _TerminalLine:
    def __init__(self) -> None:
        self._width = 0

    def show(self, line: str) -> None:
        line = line[:_COLUMNS]
        self._write(line.ljust(self._width))
        self._width = len(line)

    def clear(self) -> None:
        if self._width:
            self._write(" " * self._width + "\r")

    @staticmethod
    def _write(text: str) -> None:
        sys.stderr.write("\r" + text)
        sys.stderr.flush()


class _CellOutput:
    """One output, updated in place and at last emptied. The cell's other outputs stay."""

    def __init__(self, publisher: Any) -> None:
        self._publisher = publisher
        self._identity = {"display_id": os.urandom(16).hex()}
        self._exists = False

    def show(self, line: str) -> None:
        bar = '<progress style="width:6em;margin-right:0.8em;vertical-align:middle"></progress>'
        # The classes keep MathJax 2 and 3 away from a dollar in a user's name.
        html = f'<div class="tex2jax_ignore mathjax_ignore">{bar}{escape(line)}</div>'
        self._publish({"text/plain": line, "text/html": html})

    def clear(self) -> None:
        if self._exists:
            self._publish({})

    def _publish(self, data: dict[str, str]) -> None:
        update, self._exists = self._exists, True
        self._publisher.publish(data, metadata={}, transient=self._identity, update=update)


def progress_display() -> Progress | None:
    """A display, if a person is looking: at a terminal or a notebook, and not in a doctest."""
    if os.getpid() != _PROCESS or getattr(sys.modules.get("sage.doctest"), "DOCTEST_MODE", False):
        return None
    ipython = sys.modules.get("IPython")
    if ipython is not None and hasattr(shell := ipython.get_ipython(), "kernel"):
        return _CellOutput(shell.display_pub)
    return _TerminalLine() if sys.stderr is not None and sys.stderr.isatty() else None
