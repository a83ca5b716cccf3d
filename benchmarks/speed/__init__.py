"""Benchmarks of time and memory, a module for each case. `make bench` prints them all."""
