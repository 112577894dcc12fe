"""Start Sage's Jupyter kernel, supplying the ``sage.all_cmdline`` that a modular Sage lacks."""

import runpy
import sys
from typing import Any

import sage_namespace


def prefer_latex() -> None:
    """Drop the HTML that Sage 9.5 makes of a formula: MathJax 3 leaves it blank."""
    from sage.repl.rich_output.backend_ipython import BackendIPythonNotebook

    original = BackendIPythonNotebook.displayhook

    def displayhook(*arguments: Any) -> Any:
        data, metadata = original(*arguments)
        if "text/latex" in data and '<script type="math/tex' in data.get("text/html", ""):
            del data["text/html"]
        return data, metadata

    BackendIPythonNotebook.displayhook = displayhook


if __name__ == "__main__":
    prefer_latex()
    sys.modules.setdefault("sage.all_cmdline", sage_namespace)
    runpy.run_module("sage.repl.ipython_kernel", run_name="__main__")
