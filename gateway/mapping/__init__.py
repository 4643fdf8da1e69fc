"""Loads, lints and compiles mapping files."""
