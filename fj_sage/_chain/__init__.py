"""The iteration, and the bordered matrix that it builds."""
