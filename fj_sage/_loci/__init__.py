"""Loci: where a reduction degenerates or bifurcates, as unions of irreducible varieties."""
