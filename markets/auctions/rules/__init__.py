"""The rules of MGP and MI-A, as pure functions."""
