"""Problems, layouts, results and the checker. Nothing here knows of a solver or a file."""
