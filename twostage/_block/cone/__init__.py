"""Second stages: the cone program, and BPL and NLT, which choose relative positions for it."""
