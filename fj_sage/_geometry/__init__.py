"""Ideals, the components of equations, and what becomes of them at special parameters."""
