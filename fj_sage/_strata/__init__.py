"""The partition of parameter space into parts on which one reduction holds."""
