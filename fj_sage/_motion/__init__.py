"""The motion on a constraint surface: its equations, equilibria, bifurcations and paths."""
