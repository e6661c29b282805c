"""The zonal clearing of MGP and MI-A."""

from markets.auctions.rules.book import TIME_LIMIT_SECONDS, Book, Clearing, Limits


def clear(book: Book, limits: Limits, time_limit: float = TIME_LIMIT_SECONDS) -> Clearing:
    """The best result found in `time_limit` seconds. Verify it before it is published."""
    raise NotImplementedError
