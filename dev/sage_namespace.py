"""The global names of a Sage session, for doctests and notebooks, on a full or a modular Sage."""

# ruff: noqa: F403, I001
try:
    from sage.all_cmdline import *
except ImportError:
    from sage.all__sagemath_repl import *  # first: it binds Integer to Python's int
    from sage.all__sagemath_singular import *
    from sage.all__sagemath_plot import *
    from sage.all__sagemath_symbolics import *
    from sage.calculus.predefined import x  # noqa: F401
