"""The equilibria of a reduced system, and the linearized motion near them."""
