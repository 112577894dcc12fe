"""The objects that users of a field theory hold, and how they show themselves."""
