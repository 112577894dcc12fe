"""The calculation as an appendix would give it: its record, its words, and their typesetting."""
