"""Where the tour finds each route of the portal showing something, and as whom."""

from typing import NamedTuple

from django.contrib.auth.tokens import default_token_generator
from django.urls import reverse
from django.utils.http import urlsafe_base64_encode

from config.demo.fleet import BRP
from guarantees.accounts.models import Transaction
from guarantees.cover.models import Guarantee, Recalculation
from markets.common.models import Notice, Submission
from markets.continuous.models import Order
from markets.ledger.models import LedgerLine
from markets.messaging.pipe.models import PipeFile
from markets.positions.models import Trade
from markets.registry.models import User
from settlement.statements.models import Statement
from tests.browser.tour.market import FAULTY_OFFERS, TODAY, TOMORROW, YESTERDAY

# These answer a GET with a file, with data, or with a part of another page.
NO_PAGES = {
    "nominations:cell-history",
    *("desk_stream", "trading_stream"),
    *("status", "health", "ready", "metrics", "language", "transparency"),
    *("nominations:grid-preview", "nominations:confirmation", "nominations:anomalies"),
    "nominations:grid-copy",
    "statements:file",
    *("accounts:offers_template", "auctions:cells", "balancing:message"),
    *("registry:margins_template", "pipe:schemas"),
    *("messaging:submission_file", "messaging:submission_document"),
    *("pipe:acknowledgement", "pipe:acknowledgements", "pipe:notification", "pipe:notifications"),
}


class Stop(NamedTuple):
    route: str
    url: str
    # A stranger has none.
    username: str | None
    # The name of a picture of it.
    name: str
    # What is sent through its upload form, to see the answer in its place.
    pasted: str = ""


def stop(route, *args, by="brp", **query):
    """`by` is the user who opens it."""
    name = "-".join(map(str, (route.replace(":", "-"), *args, by)))
    return Stop(route, reverse(route, args=args, query=query), by, name)


def _over_three_days(route, *args):
    found = stop(route, TODAY, *args, first_day=YESTERDAY, last_day=TOMORROW)
    return found._replace(name=f"{found.name}-days")


def stops():
    parts = (_account, _desk, _auctions, _nominations, _pce, _continuous, _balancing, _positions)
    parts += (_statements,)
    return [each for part in (*parts, _cover, _registry, _downloads) for each in part()]


def _account():
    user = User.objects.get(username="terna")
    link = urlsafe_base64_encode(str(user.pk).encode()), default_token_generator.make_token(user)
    yield stop("login", by=None)
    yield stop("password_reset", by=None)
    yield stop("password_reset_confirm", *link, by=None)
    yield stop("second_factor_code", by=User.objects.get(totpdevice__confirmed=True).username)
    yield stop("second_factor")
    yield stop("password_change")


def _desk():
    yield from (stop("desk", by=role) for role in ("brp", "bsp", "staff"))
    yield stop("nominations:handover", since=f"{YESTERDAY}T09:00")
    yield stop("timetable:day", TODAY, by="staff")
    yield stop("admin:timetable_run_changelist", by="staff")
    yield stop("admin:timetable_rulebook_draft", by="staff")
    yield stop("admin:timetable_gatemove_move", by="staff", day=TODAY, gate="MI-A3")
    yield stop("messaging:kinds")
    yield stop("messaging:send", "nominations")
    yield stop("messaging:notices")
    yield stop(
        "messaging:notice", Notice.objects.filter(kind="cover/adjustment_request")[0].pk, by="bsp"
    )


def _auctions():
    yield stop("auctions:grid", TOMORROW, "MGP", portfolio="UP_PADANA_1")
    yield stop("auctions:offers", TOMORROW, "MGP")
    yield stop("auctions:offers", TOMORROW, "MGP")._replace(name="refusal", pasted=FAULTY_OFFERS)
    yield stop("auctions:predefined")
    yield stop("auctions:capacity", TODAY, "MI-A3")
    for page in ("prices", "volumes", "flows", "outcomes"):
        yield stop(f"auctions:{page}", TODAY, "MGP")
    limit = {"from_zone": "NORD", "to_zone": "CNOR", "limit_mw": 0}
    yield stop("auctions:what_if", TODAY, "MGP", change="limit", **limit)
    yield stop("auctions:statement", TODAY)
    yield stop("gme:results", TODAY)
    yield stop("gme:dataset", TODAY, "MGP", "volumes")


def _nominations():
    yield stop("nominations:grid", TODAY)
    yield stop("nominations:grid", TODAY, cure=1)
    yield _over_three_days("nominations:results")
    yield stop("nominations:findings", TODAY)
    totals = stop("nominations:totals", YESTERDAY)
    yield totals._replace(url=f"{totals.url}?by=unit")
    yield stop("nominations:zones", TODAY)
    yield stop("nominations:basket", TODAY)
    yield stop("nominations:warnings", TODAY)
    yield stop("nominations:instructions")
    yield stop("nominations:results", YESTERDAY, unit="UP_PADANA_1", period=70)


def _pce():
    yield stop("accounts:day", TODAY)
    yield stop("accounts:offers", TODAY)
    yield stop("accounts:transactions")
    yield stop("accounts:request")
    yield stop("accounts:transaction", Transaction.objects.get(state="pending").pk)
    yield stop("accounts:statements")
    yield stop("accounts:statement", YESTERDAY)
    yield stop("accounts:delegations")


def _continuous():
    yield stop("continuous:trading", TODAY)
    orders = Order.objects.filter(operator=BRP)
    yield from (
        stop("continuous:order", order.pk) for order in (orders.earliest("pk"), orders.latest("pk"))
    )


def _balancing():
    yield stop("balancing:offers", TODAY, by="bsp")
    yield stop("balancing:market-offers", TOMORROW, "predefined", by="bsp")
    for page in ("results", "programmes", "statement", "totals"):
        yield stop(f"balancing:{page}", YESTERDAY, by="bsp")
    yield stop("balancing:market-totals", YESTERDAY, "MB", by="bsp")
    yield stop("balancing:terna", YESTERDAY, by="terna")
    for kind in ("technical-data", "needs", "commands"):
        yield stop("balancing:terna-table", YESTERDAY, kind, by="terna")


def _positions():
    for page in ("day", "trades", "traded_periods"):
        yield stop(f"positions:{page}", TODAY)
    yield stop("imbalance:page")
    yield stop("imbalance:page", by="terna", week=YESTERDAY)
    yield stop("positions:trade", TODAY, Trade.objects.filter(holder=BRP, session__day=TODAY)[0].pk)


def _cover():
    surety = Guarantee.objects.get(operator=BRP, kind=Guarantee.Kind.SURETY).pk
    yield from (stop("cover:overview", by=role) for role in ("brp", "bsp"))
    yield stop("cover:overview", business=True, price_change_percent=1000)
    yield stop("cover:week", "markets", YESTERDAY)
    yield stop("cover:history")
    yield stop("cover:recalculation", Recalculation.objects.filter(operator=BRP).latest("pk").pk)
    purchase = {"side": "purchase", "day": TOMORROW, "energy_mwh": 12000, "price_eur": 140}
    yield stop("cover:what_if", share="markets", **purchase)
    yield stop("cover:guarantees")
    yield stop("cover:amend", surety)
    yield stop("cover:withdraw", surety)
    yield stop("cover:terms")


def _statements():
    statement = Statement.objects.filter(operator=BRP).earliest("pk")
    yield from (stop("statements:overview", by=role) for role in ("brp", "staff"))
    yield stop("statements:line", LedgerLine.objects.filter(operator=BRP, day=TODAY)[0].pk)
    yield from (stop("statements:dues", by=role) for role in ("brp", "staff"))
    yield stop("statements:statements")
    yield stop("statements:statement", statement.pk)


def _registry():
    for page in ("units", "portfolios", "margins", "link_limits"):
        yield stop(f"registry:{page}", TODAY)
    yield stop("registry:unit_margins", TODAY, "UP_PADANA_1")
    yield from (stop("registry:delegations", by=role) for role in ("brp", "delegate"))
    yield stop("registry:users")
    yield stop("registry:tokens")
    yield stop("webhooks:webhooks")


def _downloads():
    refused = Submission.objects.get(file_name="offerte_MGP_definitive.csv")
    yield stop("messaging:submissions")
    yield stop("messaging:submission", refused.pk)
    own = Submission.objects.filter(operator=refused.operator, replacement__isnull=False)
    yield stop("messaging:submission_changes", own.filter(kind="nominations").latest("pk").pk)
    yield stop("messaging:results", YESTERDAY)
    yield _over_three_days("auctions:outcomes", "MGP")
    yield stop("pipe:files")
    yield stop("pipe:file", PipeFile.objects.get().pk)
