"""From rows of text to bookings."""
