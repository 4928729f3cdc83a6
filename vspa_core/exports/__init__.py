"""What drivers, passengers and other programs are given."""
