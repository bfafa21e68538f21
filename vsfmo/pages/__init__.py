"""What vsfmo writes for a browser."""
