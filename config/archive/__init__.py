"""Moves settled months from the database to files, and back."""
