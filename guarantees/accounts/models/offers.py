from django.db import models
from django.utils.translation import gettext_lazy as _

from guarantees.accounts.rules.offers import Cut, Offer
from guarantees.accounts.wording import ACCOUNTS, DIRECTIONS
from markets.common.fields import IntegerArrayField
from markets.common.models import CODE_LENGTH, PORTFOLIO_CODE_LENGTH, Submission
from markets.common.portal.formats import day_label
from markets.common.quantities import Integers
from markets.common.versioning import CURRENT, Versioned, VersionQuerySet
from markets.common.vocabulary import TradeSide
from markets.registry.models import Operator

CUTS = {
    Cut.MARGIN.value: _("Cut to the margin"),
    Cut.POSITION.value: _("Cut to the net position"),
    Cut.COVER.value: _("Rejected for lack of cover"),
}


class Offers(models.Manager["AccountOffer"]):
    """Reads each offer's `accepted_kw` with it, so that it can be filtered by like a column."""

    def get_queryset(self) -> VersionQuerySet["AccountOffer"]:
        standing = Acceptance.objects.current().filter(offer=models.OuterRef("pk"))
        offers: VersionQuerySet[AccountOffer] = VersionQuerySet(self.model, using=self._db)
        accepted_kw = models.Subquery(standing.values("accepted_kw"))
        return offers.annotate(accepted_kw=accepted_kw)  # type: ignore[no-redef]


class AccountOffer(Versioned):
    """A CET offer: a part of an account's net position, offered on one portfolio."""

    holder = models.ForeignKey(
        Operator, models.PROTECT, related_name="+", db_index=False, verbose_name=_("holder")
    )
    day = models.DateField(_("flow day"))
    account = models.CharField(_("account"), max_length=10, choices=ACCOUNTS)
    portfolio = models.CharField(_("portfolio"), max_length=PORTFOLIO_CODE_LENGTH)
    side = models.CharField(_("side"), max_length=4, choices=DIRECTIONS)
    minutes = models.PositiveSmallIntegerField(_("minutes"))
    first_period = models.PositiveSmallIntegerField(_("first period"))
    # Unsigned, one value per period from the first. Only a block has more than one.
    quantity_kw = IntegerArrayField()
    price_micro_eur = models.BigIntegerField()
    block = models.CharField(_("block"), max_length=64, blank=True)
    min_ratio_ppm = models.PositiveIntegerField(null=True)
    submission = models.ForeignKey(Submission, models.PROTECT, related_name="+")

    # What the check at the gate found, and sent into MGP.
    admitted_kw = IntegerArrayField(null=True)
    cut = models.CharField(_("cut"), max_length=8, choices=CUTS, blank=True)
    zone = models.CharField(_("zone"), max_length=CODE_LENGTH, blank=True)
    of_injection_portfolio = models.BooleanField(default=False)

    objects = Offers.from_queryset(VersionQuerySet)()  # type: ignore[misc]

    class Meta:
        verbose_name = _("CET offer")
        verbose_name_plural = _("CET offers")
        indexes = [models.Index(fields=["day", "holder"])]

    def __str__(self) -> str:
        return f"{self.holder_id} · {self.portfolio} · {day_label(self.day)}"

    @property
    def accepted_kw(self) -> Integers | None:
        """What MGP took, by its results as they stand. Setting it stores nothing."""
        if not hasattr(self, "_accepted_kw"):
            standing = self.acceptances.filter(CURRENT).first() if self.pk else None
            self._accepted_kw = standing.accepted_kw if standing else None
        return self._accepted_kw

    @accepted_kw.setter
    def accepted_kw(self, accepted_kw: Integers | None) -> None:
        self._accepted_kw = accepted_kw

    @property
    def accepted_quarters_kw(self) -> Integers:
        taken_kw = self.accepted_kw
        return (0 * self.quantity_kw if taken_kw is None else taken_kw).repeat(self.terms.width)

    @property
    def code_in_mgp(self) -> str:
        return f"CET-{self.pk}"

    @property
    def terms(self) -> Offer:
        return Offer(
            self.pk,
            self.portfolio,
            TradeSide(self.side),
            self.minutes,
            self.first_period,
            self.quantity_kw,
            self.price_micro_eur,
            bool(self.block),
        )


class Acceptance(Versioned):
    """What MGP took of a CET offer. A correction of its results supersedes it."""

    offer = models.ForeignKey(AccountOffer, models.CASCADE, related_name="acceptances")
    accepted_kw = IntegerArrayField()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                name="one_acceptance_per_offer", fields=["offer"], condition=CURRENT
            )
        ]

    def __str__(self) -> str:
        return f"CET-{self.offer_id}"
