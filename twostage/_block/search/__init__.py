"""Compiled local search over slicing trees, mosaics and soft rectangles, and its scheduler."""
