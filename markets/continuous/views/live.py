"""The parts of the trading page that change while it is open."""

from collections.abc import Callable
from datetime import date, timedelta
from typing import Any, NamedTuple
from urllib.parse import urlencode

from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.html import escape
from django.utils.safestring import SafeString

from markets.common.actors import Actor, Door
from markets.common.live import Look, News, event
from markets.common.portal.live import Live
from markets.continuous import wording
from markets.continuous.queries.own import cover_terms
from markets.continuous.rules.orders import Product
from markets.continuous.services.storing import topic_of
from markets.continuous.services.watching import Floor, Times, floor_of
from markets.continuous.views.board import held_portfolios, still_to_close, zone_codes
from markets.continuous.views.book_rows import PLACE, ladder_rows, position_cell, product_cells
from markets.continuous.views.own_rows import changed_tables
from markets.continuous.views.page_versions import Inputs, Seen, cover_version
from markets.positions.models import CONTINUOUS_SESSION
from markets.positions.queries import commercial_positions


def reader_of(actor: Actor) -> Actor:
    """Without what tells colleagues apart, so that their pages share what is made for one."""
    return Actor("", Door.PORTAL, actor.operator, actor.role, actor.is_staff, actor.is_terna)


class TradingPage(NamedTuple):
    actor: Actor
    day: date
    zone: str
    # Empty for a reader who holds none.
    portfolio: str
    # As the page was opened. Once that has closed, the page shows the next.
    named: Product
    language: str

    @property
    def topic(self) -> str:
        return topic_of(self.day)

    @property
    def pulse_terms(self) -> tuple[str, ...]:
        return self.actor.operator, str(self.day)

    def prepare(self, look: Look) -> None:
        parts = Parts(self, floor_of(self.day, look))
        if parts.still_apply():
            parts.prepare()

    def unchanged_for(self, look: Look) -> timedelta:
        return floor_of(self.day, look).unchanged_for()

    def news(self, cursor: str, look: Look) -> News:
        parts = Parts(self, floor_of(self.day, look))
        latest = str(parts.seen)
        if cursor == latest:
            return News(cursor)
        seen = look.once(Seen.read, cursor)
        # A log that is shorter than the page has seen was restored from a backup.
        if seen.sequence > parts.seen.sequence or not parts.still_apply():
            return News(latest, event("reload", None, latest))
        return News(latest, event("changes", parts.since(seen), latest))


class Parts:
    """Of one page, in one round. Each is an element with an id, which replaces its namesake."""

    def __init__(self, page: TradingPage, floor: Floor) -> None:
        self.page, self.floor, self.look = page, floor, floor.look
        self.inputs = self.look.lately(Inputs, page.day, floor.times)
        operator = page.actor.operator
        self.listed = listed = self.look.lately(_listed, floor.times, page.named.minutes)
        self.product = page.named if page.named in listed else next(iter(listed))
        cover = self.look.lately(cover_version, self.inputs, operator) if operator else 0
        self.seen = Seen(floor.market.sequence, self.inputs.conditions, len(listed), cover)
        self.place = self.look.kept(None, _place, page.zone, page.portfolio)

    def still_apply(self) -> bool:
        """Not once the operator has lost the portfolio, whose position is then another's."""
        page, version = self.page, self.inputs.titles
        if page.portfolio:
            zones = self.look.kept(version, _zones_of_portfolios, page.actor, page.day)
            return zones.get(page.portfolio) == page.zone
        return page.zone in self.look.kept(version, zone_codes)

    def prepare(self) -> None:
        self._rows((self.product,))
        if self.page.actor.operator:
            _cover(self.floor, self.page.actor, self.seen.cover)

    def since(self, seen: Seen) -> dict[str, Any]:
        actor, floor, once = self.page.actor, self.floor, self.look.once
        minutes, closed = self.page.named.minutes, []
        if seen.conditions != self.seen.conditions:
            parts = [self.products(), self.ladder(), *self.headings()]
        else:
            changed, parts = once(_changed, floor, minutes, seen.sequence), []
            if seen.listed_count != self.seen.listed_count:
                closed = once(_closed_rows, floor, minutes)
                if self.product != self.page.named:
                    changed, parts = tuple(dict.fromkeys([*changed, self.product])), self.headings()
            parts += self._rows(changed)
            parts += [self.ladder()] if self.product in changed else []
        has_own = floor.tally(actor).sequence > seen.sequence
        if actor.operator and (has_own or seen.cover != self.seen.cover):
            parts += once(_cover_parts, floor, actor, self.seen.cover, self.page.language)
        own = floor, actor, seen.sequence, self.page.language
        tables = once(changed_tables, *own) if has_own else {}
        return {"closed": closed, "parts": parts, "tables": tables}

    def whole(self) -> dict[str, Any]:
        """For the page's template."""
        page = self.page
        query = f"{self.place}&amp;minutes={page.named.minutes}&amp;period={page.named.period}"
        query += f"&amp;zone={escape(page.zone)}" if page.portfolio else ""
        url = reverse("trading_stream", args=[page.day])
        return {
            **self._chosen(),
            "live": Live(SafeString(f"{url}?{query}"), str(self.seen)),
            "product_rows": SafeString(self.products()),
            "ladder_rows": SafeString(self.ladder()),
            **(_cover(self.floor, page.actor, self.seen.cover) if page.actor.operator else {}),
        }

    def products(self) -> str:
        return f'<tbody id="product-rows">{"".join(self._rows(tuple(self.listed)))}</tbody>'

    def ladder(self) -> str:
        page = self.page
        rows = self.look.once(_ladder, self.floor, page.zone, self.product, page.language)
        return f'<tbody id="ladder-rows">{rows.replace(PLACE, self.place)}</tbody>'

    def headings(self) -> list[str]:
        names = ("chosen", "ticket_place", "ticket_product")
        return [_rendered(name, self._chosen()) for name in names]

    def _chosen(self) -> dict[str, Any]:
        page, product, hours = self.page, self.product, self.floor.hours
        has_moved_on = product != page.named
        return {
            "chosen": {
                "product": product,
                "zone": page.zone,
                "portfolio": page.portfolio,
                "delivery": wording.product_label(page.day, product),
                "closed_delivery": has_moved_on and wording.product_label(page.day, page.named),
                "phase": hours.phase(product),
                "phase_label": wording.PHASES[hours.phase(product)],
                "opens_at": hours.opens_at,
                "closes_at": hours.closes_at(product),
            }
        }

    def _rows(self, products: tuple[Product, ...]) -> list[str]:
        """The one thing that is done for each page and each change, so it is kept short."""
        page, rows = self.page, []
        shared = self.look.once(_cells, self.floor, page.zone, products, page.language)
        position_of = self._positions() if page.portfolio and products else lambda quarters: ""
        for product, quarters, before, after in shared:
            current = ' aria-current="true"' if product == self.product else ""
            cells = f"{before.replace(PLACE, self.place)}{position_of(quarters)}{after}"
            rows.append(f'<tr id="row-{product.period}"{current}>{cells}</tr>')
        return rows

    def _positions(self) -> Callable[[range], str]:
        """From a product's quarter-hours to the cell of the portfolio's position."""
        page, market = self.page, self.floor.market
        portfolio, traded_kw = page.portfolio, market.exposure.position_kw.get
        # A day without a log may have had MI-XBID's trades imported.
        without = CONTINUOUS_SESSION if market.sequence else ""
        earlier_kw = self.look.kept(
            self.inputs.results, _positions_kw, page.day, portfolio, without
        )

        def cell(quarters: range) -> str:
            each_kw = [earlier_kw[q] + traded_kw((portfolio, q), 0) for q in quarters]
            return position_cell(min(each_kw), max(each_kw), page.language)

        return cell


def _listed(times: Times, minutes: int) -> dict[Product, None]:
    return dict.fromkeys(still_to_close(times.hours, minutes))


def _changed(floor: Floor, minutes: int, after: int) -> tuple[Product, ...]:
    listed = floor.look.lately(_listed, floor.times, minutes)
    return tuple(product for product in listed if floor.market.last_change(product) > after)


def _closed_rows(floor: Floor, minutes: int) -> list[str]:
    listed = floor.look.lately(_listed, floor.times, minutes)
    return [f"row-{each.period}" for each in floor.hours.products(minutes) if each not in listed]


def _place(zone: str, portfolio: str) -> str:
    return urlencode({"portfolio": portfolio} if portfolio else {"zone": zone})


def _zones_of_portfolios(actor: Actor, day: date) -> dict[str, str]:
    return {portfolio.code: portfolio.zone for portfolio in held_portfolios(actor, day)}


def _positions_kw(day: date, portfolio: str, without: str) -> list[int]:
    return commercial_positions(day, [portfolio], without=without)[0].tolist()


# These take the active language, since a round shares what they give by their arguments.


def _cells(
    floor: Floor, zone: str, products: tuple[Product, ...], language: str
) -> list[tuple[Product, range, str, str]]:
    books = (floor.book(zone, product, depth=1) for product in products)
    return [(b.product, b.product.quarters, *product_cells(floor.day, b, language)) for b in books]


def _ladder(floor: Floor, zone: str, product: Product, language: str) -> str:
    return ladder_rows(floor.book(zone, product), language)


def _cover_parts(floor: Floor, actor: Actor, version: int, language: str) -> list[str]:
    context = _cover(floor, actor, version)
    may_revoke = context["may_revoke"]
    button = floor.look.kept(None, _revoke_all, floor.day, may_revoke, language)
    return [_rendered("cover_figures", context), button]


def _revoke_all(day: date, may_revoke: bool, language: str) -> str:
    return _rendered("revoke_all", {"day": day, "may_revoke": may_revoke})


def _cover(floor: Floor, actor: Actor, version: int) -> dict[str, Any]:
    terms = floor.look.kept(version, cover_terms, actor.operator, floor.day)
    return {
        "day": floor.day,
        "now": floor.hours.now,
        "cover": terms.against(floor.market.exposure),
        "may_revoke": actor.may_trade and bool(floor.tally(actor).live),
    }


def _rendered(name: str, context: dict[str, Any]) -> str:
    return render_to_string(f"continuous/{name}.html", context).strip()
