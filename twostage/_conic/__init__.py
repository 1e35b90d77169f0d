"""Stage 2: exact positions and shapes for given relative positions, by a cone program."""
