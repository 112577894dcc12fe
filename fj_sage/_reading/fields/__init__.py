"""
Read a field theory, and the later arguments of its methods, into components.

A component or a derivative of one is the plain symbol of its jet, with the time as axis 0. A
coordinate of spacetime is the symbol of its name, and a source is a function of all of those.
"""

from .arguments import read_field_equations, read_field_expressions
from .saved import field_reading_from_data, field_reading_to_data
from .theory import FieldReading, read_field_theory

__all__ = [
    "FieldReading",
    "field_reading_from_data",
    "field_reading_to_data",
    "read_field_equations",
    "read_field_expressions",
    "read_field_theory",
]
