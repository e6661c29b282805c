from django.db import models
from django.utils.translation import gettext_lazy as _

from markets.auctions.rules.offers import Source
from markets.common.fields import IntegerArrayField
from markets.common.models import CODE_LENGTH, PORTFOLIO_CODE_LENGTH, SolvedResult, Submission
from markets.common.portal.formats import instant_label
from markets.common.versioning import CURRENT, Versioned
from markets.positions.models import Session
from markets.registry.models import Operator

SOURCES = [
    (Source.ORDINARY.value, _("Ordinary")),
    (Source.PREDEFINED.value, _("Predefined")),
    (Source.CET.value, "CET"),
]


class PackedOffers(models.Model):
    """One operator's offers on one portfolio, as `rules.offers.pack` gives them."""

    operator = models.ForeignKey(
        Operator, models.PROTECT, related_name="+", db_index=False, verbose_name=_("operator")
    )
    portfolio = models.CharField(_("portfolio"), max_length=PORTFOLIO_CODE_LENGTH)
    source = models.CharField(_("kind"), max_length=10, choices=SOURCES)
    codes = models.JSONField(editable=False)
    values = IntegerArrayField()

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return f"{self.operator_id} · {self.portfolio}"


class OfferSheet(Versioned, PackedOffers):
    """A portfolio's offers for one session. Any change to them is a new version."""

    # Predefined offers have none.
    day = models.DateField(_("flow day"), null=True)
    session = models.CharField(_("session"), max_length=16)
    # A suspension disables predefined offers, until the operator sends new ones.
    is_disabled = models.BooleanField(_("disabled"), default=False)
    submission = models.ForeignKey(Submission, models.PROTECT, null=True, related_name="+")

    class Meta:
        verbose_name = _("portfolio's offers")
        verbose_name_plural = _("offers")
        indexes = [
            models.Index(fields=["day", "session", "operator"]),
            models.Index(name="sheets_by_portfolio", fields=["day", "session", "portfolio"]),
        ]
        constraints = [
            models.UniqueConstraint(
                name="one_offer_sheet",
                fields=["day", "session", "operator", "portfolio", "source"],
                condition=CURRENT,
            ),
            models.UniqueConstraint(
                name="one_predefined_sheet",
                fields=["session", "operator", "portfolio"],
                condition=CURRENT & models.Q(day=None),
            ),
        ]


class AuctionResult(Versioned, SolvedResult):
    """What a session published. A correction or an annulment supersedes it."""

    class State(models.TextChoices):
        CLEARED = "cleared", _("Cleared")
        CORRECTED = "corrected", _("Corrected")
        ANNULLED = "annulled", _("Annulled")

    session = models.ForeignKey(
        Session, models.PROTECT, related_name="auction_results", verbose_name=_("session")
    )
    state = models.CharField(_("state"), max_length=10, choices=State)
    reason = models.TextField(_("reason"), blank=True)
    # Staff's changes to the inputs of the gate. They name offers, so they aren't public.
    changes = models.JSONField(_("changes"), default=list)
    # The shortest length among the offers.
    minutes = models.PositiveSmallIntegerField(_("minutes"), null=True)
    welfare_cents = models.BigIntegerField(default=0)
    gap = models.FloatField(_("gap"), default=0)
    is_clipped = models.BooleanField(_("prices clipped to their limits"), default=False)
    zones = models.JSONField(default=list, editable=False)
    # `ZonePlane` by zones by quarter-hours.
    zone_values = IntegerArrayField(null=True)
    links = models.JSONField(default=list, editable=False)
    # Limits and flows in kW, each by directions and quarter-hours.
    link_values = IntegerArrayField(null=True)
    pun_micro_eur = IntegerArrayField(null=True)

    class Meta:
        verbose_name = _("auction result")
        verbose_name_plural = _("auction results")
        constraints = [
            models.UniqueConstraint(
                name="one_result_per_session", fields=["session"], condition=CURRENT
            )
        ]

    def __str__(self) -> str:
        return f"{self.session} · {self.get_state_display()} · {instant_label(self.received_at)}"


class OutcomeSheet(PackedOffers):
    """What became of a portfolio's offers in one result. Insert-only."""

    result = models.ForeignKey(
        AuctionResult,
        models.PROTECT,
        related_name="sheets",
        db_index=False,
        verbose_name=_("result"),
    )
    zone = models.CharField(_("zone"), max_length=CODE_LENGTH)
    # Its purchases weigh in the PUN Index, and get the compensation.
    pays_pun = models.BooleanField(_("pays the PUN Index"))

    class Meta:
        verbose_name = _("portfolio's outcome")
        verbose_name_plural = _("outcomes of offers")
        indexes = [models.Index(fields=["result", "operator"])]
