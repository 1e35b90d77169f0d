"""Benchmark suites, their generated problems, and running them."""
