"""The search for a building of several levels.

`assignment` gives each department a first level. `forest` anneals a slicing tree for each level,
all at once, and moves departments between them. `swaps` exchanges those of one shape. `run` then
hands each level to the other searches.
"""
