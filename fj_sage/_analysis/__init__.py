"""Functions of a finished chain."""
