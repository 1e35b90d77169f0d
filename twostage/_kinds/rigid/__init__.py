"""Searching layouts of rectangles whose sizes are given: machines and cells.

Once it is known which rectangle lies before which, the best coordinates along one axis solve a
small network problem (`line`). A move disturbs the layout, the axes are solved in turn, and the
Metropolis rule judges the outcome (`annealing`). `hopping` has the moves for rectangles that may
stand anywhere, and `bodies` describes those.
"""
