"""Time limits, progress and child processes."""
