"""HTTP routes, authentication and the console."""
