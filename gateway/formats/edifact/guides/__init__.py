"""Checks a message against its MIG and AHB, which are data in `schemas/edifact/guides`."""
