"""A folder for each feature, with its routes, handler, tables and logic. Each offers a `FEATURE`."""
