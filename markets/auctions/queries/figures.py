"""The cleared sessions' volumes, flows and limits, as GME's files hold them."""

from collections.abc import Iterator
from datetime import date

import numpy as np

from markets.auctions.models import AuctionResult
from markets.auctions.queries.results import published
from markets.auctions.rules.publication import Publication
from markets.common.quantities import EMPTY, Integers, empty_series
from markets.positions.gme.formats.datasets import (
    LIMITS,
    TOTAL,
    TRANSITS,
    VOLUMES,
    Dataset,
    Figures,
    Key,
    zone_order,
)

Lines = Iterator[tuple[str, str, Integers]]


def auction_figures(dataset: Dataset, session: str, first: date, last: date) -> Figures:
    lines = {VOLUMES: _volumes, TRANSITS: _transits, LIMITS: _limits}.get(dataset)
    if lines is None:
        return {}
    results = AuctionResult.objects.current().filter(
        session__name=session, session__day__range=(first, last)
    )
    return {
        Key(result.session.day, session, dataset.name, zone, other): series
        for result in results.select_related("session")
        if (publication := published(result))
        for zone, other, series in lines(publication)
    }


def _volumes(publication: Publication) -> Lines:
    sold_kw = publication.sold_kw
    by_zone = {zone: np.array([kw, sold_kw[zone]]) for zone, kw in publication.bought_kw.items()}
    stacked = np.array(list(by_zone.values()))
    by_zone[TOTAL] = np.where(stacked[0] == EMPTY, EMPTY, stacked.clip(min=0).sum(axis=0))
    return ((zone, "", series) for zone, series in by_zone.items())


def _transits(publication: Publication) -> Lines:
    flows_kw = publication.flows_kw
    for link in {tuple(sorted(way, key=zone_order)) for way in flows_kw}:
        source, sink = link
        there, back = flows_kw.get((source, sink), 0), flows_kw.get((sink, source), 0)
        is_empty = np.minimum(there, back) == EMPTY
        yield source, sink, np.where(is_empty, EMPTY, there - back)[None]


def _limits(publication: Publication) -> Lines:
    for (source, sink), limit_kw in publication.limits_kw.items():
        yield source, sink, np.array([limit_kw, empty_series(len(limit_kw))])
