"""Turning addresses into places."""
