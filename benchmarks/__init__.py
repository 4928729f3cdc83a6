"""Benchmarks. Run one with `python -m benchmarks.NAME`, when nothing else is running."""
