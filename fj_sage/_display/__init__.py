"""Markup, words and labels that the subjects share."""
