"""From what users write to a first-order Lagrangian."""
