"""Index notation, expanded into components. Nothing here knows of mechanics, or of LaTeX."""
