"""Parsers: from a text to a syntax tree."""
