"""What the clients of outside servers share."""
