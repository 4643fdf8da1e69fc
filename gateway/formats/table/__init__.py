"""CSV that is read through mappings. `gateway.formats.csv` writes values."""
