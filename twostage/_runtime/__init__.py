"""What all methods share: the runner, workers, compilation, and the parts of an annealing run."""
