"""Carries jobs from the outbox to the handlers, at least once each."""
