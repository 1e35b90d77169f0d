"""Problems and layouts from planners' tables.

`sources` turns each file or object into sheets of cells, and `stated` cuts out what the user has
named. `finding` and `charts` find the tables, and `columns` checks each header against its cells;
`shapes` guesses where there are no known headers. `places`, `links` and `flows` read the tables,
and `plant` builds the problem. `accounts` and `leftovers` say what became of every column and cell.
"""
