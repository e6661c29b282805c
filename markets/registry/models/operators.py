import hashlib

from django.conf import settings
from django.contrib.auth.models import AbstractUser
from django.db import models
from django.utils import timezone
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
        )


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

    class Meta:
        verbose_name = _("token")
        verbose_name_plural = _("tokens")
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.name} (…{self.hint})"

    @property
    def is_valid(self) -> bool:
        return not self.revoked_at and (not self.expires_at or timezone.now() < self.expires_at)

    @staticmethod
    def digest_of(secret: str) -> str:
        # The secret is 256 random bits, so a slow hash would add nothing.
        return hashlib.sha256(secret.encode()).hexdigest()
