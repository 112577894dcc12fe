"""The equilibria over a range of a parameter, and where their number or stability changes."""
