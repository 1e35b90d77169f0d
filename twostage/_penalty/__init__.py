"""The nonconvex second stages, BPL and NLT, in which overlap is a penalty."""
