"""The exact ring and its atoms, constraint surfaces, and sparse elimination."""
