"""Gauge transformations, Dirac's classes of constraints, and gauge fixing."""
