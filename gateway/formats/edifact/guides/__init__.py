"""Checks a message against its MIG and AHB, which are data: `schemas/edifact/guides`, and users' own."""
