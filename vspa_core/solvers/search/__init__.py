"""Finds cheap plans by ruin, recreation and annealing."""
