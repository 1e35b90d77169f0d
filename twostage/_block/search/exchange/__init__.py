"""Moves that keep a layout legal and so need no geometry, each scored in one pass over some flows.

`swaps` exchanges departments of one shape, and `shifts` moves a department along a row. `scope`
says where they apply, `start` packs a first lattice or row, and `run` puts them together.
`corridor` shifts machines with doors within and between two rows.
"""
