"""The brackets, and the extended matrix that they come from."""
