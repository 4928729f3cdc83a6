"""From bookings and settings to checked plans and cost curves."""
