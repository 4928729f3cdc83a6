"""The Bookings screen."""
