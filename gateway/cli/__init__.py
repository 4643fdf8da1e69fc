"""The marktgate command."""
