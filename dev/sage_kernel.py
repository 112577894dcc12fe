"""Start Sage's Jupyter kernel, supplying the ``sage.all_cmdline`` that a modular Sage lacks."""

import runpy
import sys

import sage_namespace

if __name__ == "__main__":
    sys.modules.setdefault("sage.all_cmdline", sage_namespace)
    runpy.run_module("sage.repl.ipython_kernel", run_name="__main__")
