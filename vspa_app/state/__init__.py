"""What each browser tab holds, and the work that runs for it in the background."""
