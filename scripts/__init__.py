"""The command line, the simulated crowd and the benchmarks."""
