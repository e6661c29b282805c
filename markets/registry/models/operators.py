import hashlib

from django.conf import settings
from django.contrib.auth.models import AbstractUser
from django.db import models
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext_lazy as _

from markets.common.actors import Actor, Role
from markets.registry.models.codes import code_field


def languages() -> list[tuple[str, str]]:
    return list(settings.LANGUAGES)


class Operator(models.Model):
    code = code_field()
    name = models.CharField(_("name"), max_length=200)
    is_brp = models.BooleanField("BRP", default=False)
    is_bsp = models.BooleanField("BSP", default=False)
    is_public_administration = models.BooleanField(_("public administration"), default=False)
    is_terna = models.BooleanField(
        "Terna", default=False, help_text=_("Its users send registry data and margins.")
    )
    is_suspended = models.BooleanField(_("suspended"), default=False, editable=False)

    class Meta:
        verbose_name = _("operator")
        verbose_name_plural = _("operators")
        ordering = ["code"]

    def __str__(self) -> str:
        return self.code


class User(AbstractUser):
    operator = models.ForeignKey(
        Operator,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="users",
        verbose_name=_("operator"),
    )
    role = models.CharField(_("role"), max_length=16, choices=Role, default=Role.VIEWER)
    language = models.CharField(_("language"), max_length=8, choices=languages, default="it")
    # Who else can sign in as this user, having set the password or removed the authenticator.
    opened_by = models.CharField(_("also open to"), max_length=150, blank=True, editable=False)
    # Who else gave the e-mail address, and so may be the one to read a reset link.
    address_set_by = models.CharField(
        _("address given by"), max_length=150, blank=True, editable=False
    )
    # Sessions and reset links hold only for the generation in which they began.
    generation = models.PositiveIntegerField(default=0, editable=False)

    # The token with which the request came, if it came with one.
    bearing: "Token | None" = None

    class Meta:
        verbose_name = _("user")
        verbose_name_plural = _("users")
        ordering = ["username"]
        constraints = [
            models.CheckConstraint(
                name="staff_have_no_operator",
                condition=models.Q(is_staff=False) | models.Q(operator=None),
                violation_error_message=_("Market staff can't belong to an operator."),
            )
        ]

    def as_actor(self, door: str) -> Actor:
        return Actor(
            username=self.username,
            door=door,
            operator=self.operator_id or "",
            role=self.role,
            is_staff=self.is_staff,
            is_terna=self.operator is not None and self.operator.is_terna,
            via=self.bearing.via if self.bearing else self.opened_by,
        )

    @property
    def keeps_tokens(self) -> bool:
        return self.is_active and (self.is_staff or self.role == Role.MANAGER)

    def _get_session_auth_hash(self, secret: str | None = None) -> str:
        """Django signs a browser out once this changes. It serves the fallback keys too."""
        of_password: str = super()._get_session_auth_hash(secret)  # type: ignore[misc]
        if not self.generation:
            return of_password
        return salted_hmac(
            str(self.generation), of_password, secret, algorithm="sha256"
        ).hexdigest()


class Token(models.Model):
    """An API token. Only its hash is kept, and its instants are real time."""

    user = models.ForeignKey(User, models.CASCADE, related_name="tokens", verbose_name=_("user"))
    name = models.CharField(_("name"), max_length=100)
    digest = models.CharField(max_length=64, unique=True, editable=False)
    # Enough of the secret to tell tokens apart.
    hint = models.CharField(_("ends in"), max_length=4, editable=False)
    created_at = models.DateTimeField(_("created at"), default=timezone.now, editable=False)
    expires_at = models.DateTimeField(_("expires at"), null=True, blank=True)
    revoked_at = models.DateTimeField(_("revoked at"), null=True, editable=False)
    # Empty for a user's own, and for one from the command line.
    issued_by = models.ForeignKey(
        User,
        models.PROTECT,
        null=True,
        related_name="+",
        editable=False,
        verbose_name=_("issued by"),
    )
    # The issuer's `Actor.via`, who may have seen the secret too.
    issued_via = models.ForeignKey(
        User, models.PROTECT, null=True, related_name="+", editable=False
    )

    class Meta:
        verbose_name = _("token")
        verbose_name_plural = _("tokens")
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.name} (…{self.hint})"

    @property
    def is_valid(self) -> bool:
        return not self.revoked_at and (not self.expires_at or timezone.now() < self.expires_at)

    @property
    def has_lost_its_issuer(self) -> bool:
        return not all(issuer.keeps_tokens for issuer in self.issuers)

    @property
    def issuers(self) -> list[User]:
        """The others who may hold its secret. It lasts only while all of them keep tokens."""
        return [each for each in (self.issued_via, self.issued_by) if each]

    @property
    def via(self) -> str:
        return next((issuer.username for issuer in self.issuers), "")

    @staticmethod
    def digest_of(secret: str) -> str:
        # The secret is 256 random bits, so a slow hash would add nothing.
        return hashlib.sha256(secret.encode()).hexdigest()
