"""Saved days, and what the importer has learnt."""
