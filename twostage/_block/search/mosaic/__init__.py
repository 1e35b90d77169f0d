"""Annealing a mosaic: any tiling of the floor, also one that straight cuts cannot give."""
