"""The search for a layout that moves only some of a baseline's departments.

Slicing trees and mosaics cannot describe a plant in which nearly everything is fixed. So this
search works on the rectangles themselves, by ruin and recreate (Schrimpf et al. 2000): it lifts a
few departments, sets each down in the floor that is then free, and accepts the outcome as in
simulated annealing. Which departments move is part of the state. The cone program then polishes
those that did.
"""
