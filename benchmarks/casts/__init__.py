"""Benchmarks of cast plans."""
