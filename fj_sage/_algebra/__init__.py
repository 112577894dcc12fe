"""Polynomials, fractions, towers with their modular points, and sparse elimination."""
