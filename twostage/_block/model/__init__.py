"""The problem, its site and its rules; the checker; and the arrays that solvers see."""
