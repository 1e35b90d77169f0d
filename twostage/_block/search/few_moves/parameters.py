"""The tuned numbers of the search for few moves. The kernels take them as constants."""

MOST_LIFTED = 6
"""The most departments that are lifted to begin with. More seldom find room again."""
FURTHER_LIFT = 0.62
"""The chance of lifting one more."""
STARTS_MOVED = 0.5
"""The chance that the first to be lifted has moved already, so that its place gets refined."""
RETURNS = 0.1
"""The chance that a department is sent home although the limit does not ask for it."""
SNUG_STEPS = 0.2
"""The share of steps that pack the departments into corners, as a tight fit needs."""
CARELESS = 0.3
"""The chance that a department ignores its flows, when others are still to be set down."""
SAMPLES = 6
"""Shapes and places tried in each free rectangle; twice as many for the last department."""
NUDGES = 0.15
"""The share of steps that only shift or reshape one moved department."""
KEEPS_LANES = 0.5
"""With aisles: the chance that a step keeps all of the baseline's aisles clear."""
NEW_LANE = 0.25
"""With aisles: the chance of leaving one along each side of a free rectangle."""
DETOUR_POWER = 3
"""With aisles: a step's estimate drops a random share of its detours. Higher drops less."""
UNSCREENED = 0.01
"""With aisles: the share of steps that are routed although their estimate is too high."""
MOST_FREE = 400
"""The most free rectangles that are kept for one department."""

HOT = (0.01, 0.4)
"""The range of a run's first temperature, in the baseline's cost for one department."""
COLD = 0.001
"""Its last temperature."""
STEPS = (150, 2000)
"""The range of a run's steps for each department."""
LONGEST = 0.15
"""The most that one run takes of a time limit."""
BARRED = 0.35
"""The share of runs in which a department of the best choice may not move, to find others."""
CONTINUED = 0.5
"""The share of the other runs that start from one of the best layouts, not from the baseline."""
WORTH_POLISH = 0.015
"""A run's layout is polished if its cost is within this share of the best; with aisles thrice."""
POLISH_AGAIN = 0.12
"""The part of that share that holds against the best layout which moves the same departments."""
