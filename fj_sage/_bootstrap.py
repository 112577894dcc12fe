"""Start Sage. The modular wheels have no ``sage.all``, and need one of its parts imported first."""

from importlib import import_module

try:
    import_module("sage.all")
except ImportError:
    try:
        import_module("sage.all__sagemath_symbolics")
    except ImportError as error:
        raise ImportError(
            "fj_sage needs Sage: run it in SageMath, or install it with its 'passagemath' extra"
        ) from error
