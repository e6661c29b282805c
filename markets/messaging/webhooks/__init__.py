"""Signed calls to an operator's own system, for its notices and acknowledgements."""
