"""Moves bytes in and out, and knows nothing of their content."""
