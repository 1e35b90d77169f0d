"""From the centres of circles to the relative positions of departments."""
