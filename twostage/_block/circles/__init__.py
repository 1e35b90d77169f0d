"""Stage 1: departments as circles, placed by a nonlinear model."""
