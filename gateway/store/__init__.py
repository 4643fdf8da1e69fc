"""The database: journal, outbox and what handlers keep."""
