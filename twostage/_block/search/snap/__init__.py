"""Snapping: the last step, which makes a legal layout one that a builder can set out.

`run.py` takes a layout level by level. `program.py` states a level as a linear program that keeps
the arrangement, `steps.py` tries changes in it, and `neatness.py` counts jogs and slivers.
"""
