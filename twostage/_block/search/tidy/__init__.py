"""What the editor does to a layout that was arranged by hand: Tidy, and a quick first gain."""
