"""Sphinx's settings. ``dev/build_manual.py`` gathers the sources that they apply to."""

from pygments.lexer import RegexLexer, bygroups, using
from pygments.lexers.python import PythonLexer
from pygments.token import Generic

import fj_sage

project = "fj_sage"
release = fj_sage.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.mathjax", "sphinx-mathjax-offline"]

default_role = "math"  # as in Sage's docstrings
highlight_language = "sage"
smartquotes = False  # a prime is a derivative, and +--- a signature
myst_enable_extensions = ["dollarmath"]
myst_fence_as_directive = ["math"]
myst_heading_anchors = 3
autodoc_typehints = "none"  # they name private aliases
add_module_names = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"fj_sage {release}"
html_show_copyright = False
html_copy_source = False


class SageSession(RegexLexer):
    """Input after a prompt, and output elsewhere."""

    tokens = {
        "root": [
            (r"( *(?:sage|\.\.\.\.): ?)(.*\n)", bygroups(Generic.Prompt, using(PythonLexer))),
            (r".*\n", Generic.Output),
        ]
    }


def setup(app):
    app.add_lexer("sage", SageSession)
