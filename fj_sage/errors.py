r"""
The errors that fj_sage raises.
"""


class FJError(Exception):
    r"""
    The base of every error that fj_sage raises.

    EXAMPLES::

        sage: from fj_sage import FJError, LagrangianSystem
        sage: try:
        ....:     LagrangianSystem("x_dot^2 +", "x")
        ....: except FJError as error:
        ....:     print(type(error).__name__)
        InputError
    """


class InputError(FJError, ValueError):
    r"""
    An argument is malformed, ambiguous or contradicts another.

    EXAMPLES::

        sage: from fj_sage import LagrangianSystem
        sage: LagrangianSystem("x_dot^2", "x x")
        Traceback (most recent call last):
        ...
        InputError: ...
    """


class UnsupportedError(FJError, NotImplementedError):
    r"""
    The request is valid, but cannot be decided exactly.

    EXAMPLES::

        sage: from fj_sage import LagrangianSystem
        sage: LagrangianSystem("x_dot^2 - floor(x)", "x")
        Traceback (most recent call last):
        ...
        UnsupportedError: ...floor...
    """


class DegenerateError(FJError):
    r"""
    The system does not have what was asked for.

    EXAMPLES::

        sage: from fj_sage import LagrangianSystem
        sage: LagrangianSystem("(x_dot - z)^2", "x z").reduce().inverse_extended_matrix()
        Traceback (most recent call last):
        ...
        DegenerateError: ...
    """


class LimitError(FJError):
    r"""
    A limit on time, stages or size was reached.

    EXAMPLES::

        sage: from fj_sage import LagrangianSystem
        sage: LagrangianSystem("x_dot^2 - z*x", "x z").reduce(max_stages=1)
        Traceback (most recent call last):
        ...
        LimitError: ...
    """
