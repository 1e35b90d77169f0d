"""What all kinds of problem share. Nothing here knows of a solver or a file."""
