"""The portal's pages: a tab per group, and under it the group's entries."""

from django.utils.translation import gettext_lazy as _

from markets.common.actors import Actor
from markets.common.portal.navigation import Entry, Group


def participants(actor: Actor) -> bool:
    return bool(actor.operator) or actor.is_staff


def operators(actor: Actor) -> bool:
    return bool(actor.operator) and not actor.is_terna


def operators_and_staff(actor: Actor) -> bool:
    return operators(actor) or actor.is_staff


def traders(actor: Actor) -> bool:
    return operators(actor) and actor.may_trade


def senders(actor: Actor) -> bool:
    return actor.may_trade or actor.is_staff


def managers(actor: Actor) -> bool:
    return actor.may_manage


def dispatchers(actor: Actor) -> bool:
    return actor.sees_registry


def staff(actor: Actor) -> bool:
    return actor.is_staff


NAVIGATION = (
    Group(
        _("Desk"),
        (
            Entry(_("Overview"), "desk"),
            Entry(_("Handover"), "nominations:handover", operators_and_staff),
            Entry(_("Timetable"), "timetable:day", days_ahead=0),
            Entry(_("Notices"), "messaging:notices", participants),
            Entry(_("Send a table"), "messaging:kinds", senders),
        ),
    ),
    Group(
        _("Auctions"),
        (
            Entry(_("Offer grid"), "auctions:grid", operators, days_ahead=1),
            Entry(_("Offers"), "auctions:offers", operators_and_staff, days_ahead=1),
            Entry(_("Predefined offers"), "auctions:predefined", operators_and_staff),
            Entry(_("Link capacity"), "auctions:capacity", days_ahead=1),
            Entry(_("Market results"), "auctions:prices", days_ahead=0),
            Entry(_("Outcomes"), "auctions:outcomes", operators_and_staff, days_ahead=0),
            Entry(_("Statement"), "auctions:statement", operators_and_staff, days_ahead=0),
            Entry(_("GME's formats"), "gme:results", days_ahead=0),
        ),
    ),
    Group(
        _("Nominations"),
        (
            Entry(_("Grid"), "nominations:grid", operators_and_staff, days_ahead=1),
            Entry(_("Findings"), "nominations:findings", operators_and_staff, days_ahead=1),
            Entry(_("Warnings"), "nominations:warnings", operators_and_staff, days_ahead=1),
            Entry(_("Standing instructions"), "nominations:instructions", operators),
            Entry(
                _("Rectified nominations"), "nominations:results", operators_and_staff, days_ahead=0
            ),
        ),
    ),
    Group(
        "PCE",
        (
            Entry(_("Energy accounts"), "accounts:day", operators, days_ahead=1),
            Entry(_("Transactions"), "accounts:transactions", operators),
            Entry(_("New request"), "accounts:request", traders),
            Entry(_("CET offers"), "accounts:offers", operators, days_ahead=1),
            Entry(_("Weekly statements"), "accounts:statements", operators),
            Entry(_("Delegations"), "accounts:delegations", operators),
        ),
    ),
    Group(
        _("MI-XBID"),
        (Entry(_("Trading"), "continuous:trading", operators_and_staff, days_ahead=0),),
    ),
    Group(
        _("Balancing"),
        (
            Entry(_("Results"), "balancing:results", participants, days_ahead=0),
            Entry(_("Offers"), "balancing:offers", participants, days_ahead=1),
            Entry(_("Binding programmes"), "balancing:programmes", participants, days_ahead=0),
            Entry(_("Statement"), "balancing:statement", participants, days_ahead=0),
            Entry(_("Totals"), "balancing:totals", days_ahead=0),
            Entry(_("Dispatching"), "balancing:terna", dispatchers, days_ahead=1),
        ),
    ),
    Group(
        _("Positions"),
        (
            Entry(_("By zone"), "nominations:zones", operators_and_staff, days_ahead=1),
            Entry(_("Positions"), "positions:day", participants, days_ahead=1),
            Entry(_("Trades"), "positions:trades", operators_and_staff, days_ahead=1),
        ),
    ),
    Group(
        _("Settlement"),
        (
            Entry(_("Overview"), "statements:overview", operators_and_staff),
            Entry(_("Statements"), "statements:statements", operators_and_staff),
            Entry(_("Dues"), "statements:dues", operators_and_staff),
            Entry(_("Imbalance"), "imbalance:page", participants),
        ),
    ),
    Group(
        _("Guarantees"),
        (
            Entry(_("Capacity"), "cover:overview", operators),
            Entry(_("What if"), "cover:what_if", operators),
            Entry(_("History"), "cover:history", operators),
            Entry(_("Sureties and deposits"), "cover:guarantees", operators),
            Entry(_("Shares and warnings"), "cover:terms", operators),
        ),
    ),
    Group(
        _("Registry"),
        (
            Entry(_("Units"), "registry:units", participants, days_ahead=1),
            Entry(_("Portfolios"), "registry:portfolios", participants, days_ahead=1),
            Entry(_("Margins"), "registry:margins", participants, days_ahead=1),
            Entry(_("Link limits"), "registry:link_limits", days_ahead=1),
            Entry(_("Delegations"), "registry:delegations", participants),
            Entry(_("Users"), "registry:users", managers),
            Entry(_("API tokens"), "registry:tokens", managers),
            Entry(_("Webhooks"), "webhooks:webhooks", managers),
        ),
    ),
    Group(
        _("Downloads"),
        (
            Entry(_("Acknowledgements"), "messaging:submissions", participants),
            Entry(_("Results"), "messaging:results", participants, days_ahead=0),
            Entry(_("PIPE files"), "pipe:files", participants),
        ),
    ),
    Group(_("Admin"), (Entry(_("Admin"), "admin:index", staff),)),
)
