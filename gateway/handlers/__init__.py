"""What the gateway does with a canonical message."""
