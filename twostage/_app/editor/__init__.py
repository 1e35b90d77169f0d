"""The editor: a local server that holds the work, and in ``page/`` the page that shows it.

The page computes the geometry of a gesture, and nothing else. Each change is an edit that the
server applies to a `Draft`, and all figures and pictures come from the checker and the drawing.
"""
