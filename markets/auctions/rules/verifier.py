"""Checks a clearing in integers, sharing no code with the solver."""

from markets.auctions.rules.book import Book, Clearing, Limits


def verify(book: Book, limits: Limits, clearing: Clearing) -> list[str]:
    """What is wrong with the result, in words for staff. Only an empty list may be published."""
    raise NotImplementedError
