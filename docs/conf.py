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
mathjax3_config = {"tex": {"macros": {name * 2: rf"\mathbb{{{name}}}" for name in "CQRZ"}}}
autodoc_typehints = "none"  # they name private aliases
add_module_names = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"fj_sage {release}"
html_static_path = ["static"]
html_css_files = ["manual.css"]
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


def in_any_module(app, env, node, text):
    """Link a name such as ``FieldTheory.reduce`` from the docstrings of another module."""
    if node.get("refdomain") != "py" or node.get("refspecific"):
        return None
    node["refspecific"] = True
    kind, target = node["reftype"], node["reftarget"]
    return env.get_domain("py").resolve_xref(
        env, node["refdoc"], app.builder, kind, target, node, text
    )


def setup(app):
    app.connect("missing-reference", in_any_module)
    app.add_lexer("sage", SageSession)
