"""Takes answers and forwarded messages to partners."""
