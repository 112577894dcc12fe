"""The objects that users hold, and the groups of methods that make up a reduction."""
