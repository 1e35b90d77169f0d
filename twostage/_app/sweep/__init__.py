"""Experiments: one solve for each combination of settings, with a row of a table for each."""
