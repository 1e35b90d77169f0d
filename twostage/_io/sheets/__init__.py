"""Problems and layouts from planners' tables.

`text`, `workbook` and `objects` turn each source into sheets of cells. `finding` and `charts`
find the tables on them; `places`, `links` and `flows` read those; `plant` builds the problem.
"""
