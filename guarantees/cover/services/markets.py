"""Cover for MGP and MI, on the markets' own share: `markets.positions.cover.Cover`."""

from collections.abc import Collection, Sequence
from datetime import date, datetime

from django.db import transaction

from guarantees.cover.models import Cause, Exposure, Share, Terms
from guarantees.cover.queries.capacity import books_of, latest_recalculations
from guarantees.cover.rules.sources import HELD, TRADED
from guarantees.cover.rules.weeks import ZERO, Line, VatSide
from guarantees.cover.services.exposure import Posting, post_exposure
from markets.common import clock
from markets.common.faults import gettext_noop
from markets.positions.cover import Allowance, Hold, Settlement


class GuaranteedCover:
    def available(
        self, operators: Collection[str], day: date, as_of: datetime | None = None
    ) -> dict[str, Allowance]:
        if as_of is None:
            books = books_of(operators, Share.MARKETS, clock.today())
            known = {code: (book.capacity(), book.terms.vat) for code, book in books.items()}
        else:
            stood = latest_recalculations(operators, Share.MARKETS, as_of)
            known = {code: (row.capacity, row.vat) for code, row in stood.items()}
        return dict.fromkeys(operators, Allowance(ZERO, *Terms().vat)) | {
            code: Allowance(capacity.available_eur(day), *vat)
            for code, (capacity, vat) in known.items()
        }

    def hold(self, holds: Sequence[Hold], at: datetime) -> None:
        postings = [
            Posting(hold.operator, hold.day, HELD + hold.session, _held(hold)) for hold in holds
        ]
        reference = ", ".join(sorted({f"{hold.session} {hold.day}" for hold in holds}))
        post_exposure(
            Share.MARKETS, postings, Cause.HOLD, at, reference=reference, refuse_uncovered=True
        )

    def release(self, day: date, session: str, at: datetime) -> None:
        postings = _clearing(day, HELD + session)
        post_exposure(Share.MARKETS, postings, Cause.HOLD, at, reference=f"{session} {day}")

    @transaction.atomic
    def settle(
        self, day: date, session: str, settlements: Sequence[Settlement], at: datetime
    ) -> None:
        postings = [
            *_clearing(day, HELD + session, TRADED + session),
            # Of two postings for one source and day, the later stands.
            *trade_postings(day, session, settlements),
        ]
        post_exposure(Share.MARKETS, postings, Cause.RESULTS, at, reference=f"{session} {day}")


def trade_postings(day: date, session: str, settlements: Sequence[Settlement]) -> list[Posting]:
    lines: dict[str, list[Line]] = {}
    for settlement in settlements:
        lines.setdefault(settlement.operator, []).extend(_traded(settlement))
    return [Posting(code, day, TRADED + session, traded) for code, traded in lines.items()]


def _clearing(day: date, *sources: str) -> list[Posting]:
    posted = Exposure.objects.filter(share=Share.MARKETS, day=day, source__in=sources)
    return [
        Posting(code, day, source, ()) for code, source in posted.values_list("operator", "source")
    ]


def _held(hold: Hold) -> list[Line]:
    label = gettext_noop("Held for offers and orders")
    return [Line(-hold.amount_eur, VatSide.NONE, label, hold.session)] if hold.amount_eur else []


def _traded(traded: Settlement) -> list[Line]:
    lines = (
        Line(traded.purchases_eur, VatSide.PURCHASE, gettext_noop("Purchases"), traded.session),
        Line(traded.sales_eur, VatSide.SALE, gettext_noop("Sales"), traded.session),
    )
    return [line for line in lines if line.amount_eur]
