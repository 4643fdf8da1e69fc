"""Syntax, envelopes and named codecs of each wire format."""
