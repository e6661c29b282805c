"""The ledger's codes. They are stored, exported and booked, so they never change."""

from enum import StrEnum


class Market(StrEnum):
    MGP = "MGP"
    MI_A1 = "MI-A1"
    MI_A2 = "MI-A2"
    MI_A3 = "MI-A3"
    MI_XBID = "MI-XBID"
    PCE = "PCE"
    MSD = "MSD"
    MB = "MB"
    IMBALANCE = "imbalance"


class Item(StrEnum):
    SALE = "sale"
    PURCHASE = "purchase"
    PUN_COMPENSATION = "pun-compensation"
    CCT = "cct"
    PROGRAMME_IMBALANCE = "programme-imbalance"
    INCREMENTO = "incremento"
    SECONDARY = "secondary"
    REVOCA = "revoca"
    NETTING = "netting"
    START_UP = "start-up"
    IMBALANCE = "imbalance"
    FEE = "fee"
    PENALTY = "penalty"
    LATE_INTEREST = "late-interest"
    ADJUSTMENT = "adjustment"


class Counterparty(StrEnum):
    GME = "GME"
    TERNA = "Terna"


# The shares of the guarantees, each of which has its own payment for a week.
PCE_SHARE, MARKETS_SHARE = "pce", "markets"
# Starts the source of a session whose trades were imported from the real market.
IMPORTED = "imported:"
# The references of the adjustments by which an upgrade leaves a paid week as it was.
AS_PAID = "Difference to the week as it was paid"
SINCE_PAID = "Corrections since the week was paid"
TERNA_MARKETS = frozenset({Market.MSD, Market.MB, Market.IMBALANCE})
# These are charged on energy that another line has traded, so a sum of MWh leaves them out.
CHARGES = frozenset({Item.PUN_COMPENSATION, Item.CCT, Item.FEE})


def counterparty_of(market: str) -> Counterparty:
    return Counterparty.TERNA if market in TERNA_MARKETS else Counterparty.GME


def share_of(market: str, item: str) -> str:
    """Terna has none. Programme imbalance is traded on MGP, and so is paid with MGP and MI."""
    if market in TERNA_MARKETS:
        return ""
    is_pce = market == Market.PCE and item != Item.PROGRAMME_IMBALANCE
    return PCE_SHARE if is_pce else MARKETS_SHARE
