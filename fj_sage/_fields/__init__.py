"""Field theories: the Faddeev-Jackiw iteration with operators for entries, and its results."""
