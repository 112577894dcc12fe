"""Stability charts: where, in the plane of two parameters, the equilibria change."""
