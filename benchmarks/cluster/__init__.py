"""Benchmarks of the cluster: `python -m benchmarks.cluster --help`. docs/cluster.md has their figures."""
