"""Insertion, savings and the optimiser."""
