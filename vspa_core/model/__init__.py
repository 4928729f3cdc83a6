"""Frozen values that validate themselves."""
