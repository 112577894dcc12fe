"""Syntax trees of numbers, and of Sage's and SymPy's expressions."""
