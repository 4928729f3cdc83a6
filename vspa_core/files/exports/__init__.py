"""Moved to vspa_core.exports. Goes once nothing imports it."""
