"""From what users write, or saved, to one symbolic expression."""
