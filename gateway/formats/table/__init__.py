"""CSV, read and written through mappings: values and master data."""
