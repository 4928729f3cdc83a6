"""Bounds the optimum by column generation, and closes the gap where it can."""
