"""Basin hopping on soft rectangles, which may overlap at a penalty."""
