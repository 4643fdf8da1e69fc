"""Carries journalled messages to their handlers."""
