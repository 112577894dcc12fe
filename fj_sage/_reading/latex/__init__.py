"""
LaTeX as it is typed in papers. Where it has two readings, it is refused with the place.

A text passes through ``tokens``, ``macros``, ``layout``, ``statements`` and ``grammar``, which
know no meaning, and then through ``evaluation``, which gives a tensor of syntax trees.
"""
