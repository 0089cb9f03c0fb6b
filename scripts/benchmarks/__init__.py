"""Benchmarks: each module with a `run()` times one workload beside its peers."""
