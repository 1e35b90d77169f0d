"""Annealing a slicing tree, and the cells and trees that other searches build on."""
