"""The ways in and out: taking a partner's message, and getting documents to a partner."""
