"""The canonical model: immutable, exact and independent of every wire format."""
