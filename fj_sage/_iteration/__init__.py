"""The Faddeev-Jackiw iteration, its branches, and the bordered matrix that it builds."""
