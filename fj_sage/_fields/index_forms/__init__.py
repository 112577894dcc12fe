"""Index notation for display: contractions that are fitted to components, and expand back."""
