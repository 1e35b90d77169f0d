"""What is built on the public functions: the command line, sweeps, comparisons and benchmarks."""
