from typing import Any

from django import forms
from django.contrib import admin
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern, path
from django.utils.translation import gettext, ngettext
from django.utils.translation import gettext_lazy as _

from markets.common.admin import Action, LedgerAdmin, admin_actor, display
from markets.common.models import Notice
from markets.messaging.kept_mail import is_mail_kept, mail_files, mails_in
from markets.messaging.services import SUBJECT_LENGTH, TEXT_LENGTH, announce
from markets.messaging.wording import in_words

FILES_PER_PAGE = 20


class Announce(Action):
    slug, title = "announce", _("Send a notice to the market")
    explanation = _(
        "Every operator gets it in the portal, by e-mail and by webhook. It can't be taken back."
    )

    # Django takes a field off the class, so `Action.subject` stays what it is.
    subject = forms.CharField(label=_("Subject"), max_length=SUBJECT_LENGTH)  # type: ignore[assignment]
    text = forms.CharField(
        label=_("Text"),
        max_length=TEXT_LENGTH,
        widget=forms.Textarea,
        help_text=_("It is sent as you write it, to readers of English and of Italian."),
    )

    def perform(self) -> str:
        count = announce(self.actor, **self.cleaned_data)
        return ngettext("Sent to %(count)s operator.", "Sent to %(count)s operators.", count) % {
            "count": count
        }


@admin.register(Notice)
class NoticeAdmin(LedgerAdmin):
    list_display = (
        "subject",
        display.column("operator", _("to"), lambda code: code or gettext("Market staff")),
        "updated_at",
        "read_at",
        "mailed_at",
    )
    list_filter = ("kind",)
    search_fields = ("operator",)
    detail_fields = ("mail_due_at", "body")
    staff_actions = (Announce,)

    def get_urls(self) -> list[URLPattern]:
        view = self.admin_site.admin_view(self.mail_view)
        return [path("mail/", view, name=self.url_name("mail")), *super().get_urls()]

    def buttons(self, row: Any = None) -> list[tuple[str, Any]]:
        kept = [(self.url("mail"), _("Kept e-mails"))] if row is None and is_mail_kept() else []
        return [*super().buttons(row), *kept]

    def mail_view(self, request: HttpRequest) -> HttpResponse:
        pages = Paginator(mail_files(admin_actor(request)), FILES_PER_PAGE)
        files = pages.get_page(request.GET.get("page"))
        return self.page(
            request,
            "admin/messaging/mail.html",
            title=gettext("Kept e-mails"),
            files=files,
            mails=[mail for file in files for mail in mails_in(file)],
        )

    @admin.display(description=_("subject"))
    def subject(self, notice: Notice) -> str:
        return in_words(notice).subject

    @admin.display(description=_("text"))
    def body(self, notice: Notice) -> str:
        return display.preformatted(in_words(notice).body)
