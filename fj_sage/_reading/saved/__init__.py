"""The saved form of expressions and of systems."""
