"""Archives on disk: finding their files, migrating them, and the reports about that."""
