"""The parts of a derivation, each written for a LaTeX file, for math mode, and for a notebook."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Sequence
from typing import NamedTuple, Union

from .._display.markup import (
    MAX_ROWS,
    Math,
    Phrase,
    html_flow,
    html_latex,
    html_line,
    html_phrase,
    latex_text,
)
from .breaking import LINE, breakable, lines, width
from .escaping import escaped

_ITEM = 40  # characters, up to which the formulas of a list share lines


class Code(NamedTuple):
    """LaTeX, as the value of a formula."""

    code: str

    def _latex_(self) -> str:
        return self.code


class Heading(NamedTuple):
    title: str

    def document(self) -> str:
        return rf"\subsection*{{{escaped(self.title)}}}"

    def rows(self) -> list[str]:
        return [rf"\textbf{{{self.title}}}"]

    def html(self) -> str:
        return ""  # it is the title of a section that unfolds


class Paragraph(NamedTuple):
    phrase: Phrase

    def document(self) -> str:
        parts = (
            escaped(part) if isinstance(part, str) else f"${breakable(part.latex())}$"
            for part in self.phrase
        )
        return "".join(parts)

    def rows(self) -> list[str]:
        found, used = [""], 0.0
        for part in self.phrase:
            if isinstance(part, str):
                indent = " " * min(int(used), LINE - 1)
                wrapped = textwrap.wrap(
                    part, LINE, initial_indent=indent, drop_whitespace=False, break_long_words=False
                )
                wrapped = [wrapped[0][len(indent) :], *wrapped[1:]] if wrapped else [""]
                pieces, last = list(map(latex_text, wrapped)), float(len(wrapped[-1]))
            else:
                pieces = lines(part.latex())
                last = width(pieces[-1])
                pieces = [""] * (used + width(pieces[0]) > LINE) + pieces
            found[-1:] = [found[-1] + pieces[0], *pieces[1:]]
            used = last if pieces[1:] else used + last
        return found

    def html(self) -> str:
        return html_line(html_phrase(self.phrase))


class Formulas(NamedTuple):
    """Each has a line of its own, unless they are short and it ``is_list``."""

    codes: Sequence[str]
    is_list: bool = False

    def _lines(self) -> list[str]:
        found, used = list[str](), float(LINE)
        for code in self.codes:
            size = width(code)
            size = size + 5 if self.is_list and size <= _ITEM else LINE
            if used + size <= LINE:
                found[-1] += rf", \qquad {code}"
            else:
                found.append(code)
                used = 0
            used += size
        return found

    def document(self) -> str:
        items = [rf"\item $\displaystyle {breakable(line)}$" for line in self._lines()]
        return "\n".join([r"\begin{formulas}", *items, r"\end{formulas}"]) if items else ""

    def rows(self) -> list[str]:
        broken = (enumerate(lines(line)) for line in self._lines())
        return [rf"\{'q' * bool(k)}quad \displaystyle {row}" for rows in broken for k, row in rows]

    def html(self) -> str:
        items = [" ".join(map(html_latex, lines(code))) for code in self.codes[:MAX_ROWS]]
        if self.is_list:
            return html_flow(items, len(self.codes))
        more = [f"<i>and {len(self.codes) - MAX_ROWS} more</i>"] * (len(self.codes) > MAX_ROWS)
        return "".join(map(html_line, [*items, *more]))


Block = Union[Heading, Paragraph, Formulas]


def words(text: str) -> Paragraph:
    """Our own words, with LaTeX between dollars."""
    parts = enumerate(text.split("$"))
    return Paragraph([Math(Code(part)) if k % 2 else part for k, part in parts if part])


def sentence(phrase: Phrase, end: str = ".") -> Paragraph:
    """A note of a summary. A reader of the page cannot call the methods that it points to."""
    parts = [
        re.sub(r": (see \w+\(\)|\w+\(\) searches them)$", "", p) if isinstance(p, str) else p
        for p in phrase
    ]
    first = parts[0][:1].upper() + parts[0][1:] if isinstance(parts[0], str) else parts[0]
    first = re.sub("^One of", "This is one of", first) if isinstance(first, str) else first
    return Paragraph([first, *parts[1:], end])
