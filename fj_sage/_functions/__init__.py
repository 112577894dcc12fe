"""The exact ring, with one class for each kind of atom."""
