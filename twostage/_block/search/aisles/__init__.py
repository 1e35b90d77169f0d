"""The search for layouts with aisles: a slicing tree in which any cut may be an aisle.

`start` builds a first tree, and `annealing` improves it with three kernels: `geometry_kernel` lays
a tree out, `trips_kernel` measures the trips along its aisles, and `moves_kernel` changes it.
`run` ties these together, and has `cone/routed.py` free the rectangles from the tree.
"""
