"""Differential algebra: jets, operators with varying coefficients, and differential surfaces."""
