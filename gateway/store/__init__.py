"""The database. Each feature keeps its tables and queries in a module of its own."""
