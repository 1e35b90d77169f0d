"""The hall search: departments are free rectangles, and aisles are straight segments.

It serves floors with aisles and obstacles, and every problem with a limit on moves. `start` lays
the first aisles, `state` turns an instance into the `arrays`, and `annealing` drives the kernels.
`finish` hands the result to the cone program, and `run` ties these together.
"""
