"""The JSON bodies of the REST APIs."""
