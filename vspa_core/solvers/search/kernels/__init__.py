"""Compiled loops. They see only arrays, and release the GIL."""
