"""The Trade-off screen."""
