"""Drives the admin through Django's test client, as a member of staff would."""

from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.urls import reverse

from markets.common.models import Submission

TABLES = {
    "operators": "registry_operator",
    "units": "registry_registration",
    "margins": "registry_margins",
    "link-limits": "registry_linklimit",
    "positions": "positions_trade",
    "prices": "positions_prices",
    "gme-series": "gme_series",
    "nominations": "nominations_nomination",
}


class AdminClient(Client):
    """`AdminClient(market.user(None)).import_file("margins", path, day=DAY)`.

    A file is a path, bytes or text. The options are the import form's: `add_operators` for units,
    `day` for margins, `day` and `session` for positions.
    """

    def __init__(self, user):
        super().__init__()
        self.force_login(user)

    def dry_run(self, table, file, **options):
        """The page, whose context has `result.submission` and, unless refused, `confirm_form`."""
        url = reverse(f"admin:{TABLES[table]}_import")
        blank = {field.name: field.value() for field in self.get(url).context["form"]}
        data = {name: value for name, value in (blank | options).items() if value is not None}
        return self.post(url, data | {"import_file": uploaded(file)})

    def confirm(self, table, dry_run):
        form = dry_run.context["confirm_form"]
        data = {field.name: field.value() for field in form if field.value() is not None}
        return self.post(reverse(f"admin:{TABLES[table]}_process_import"), data, follow=True)

    def import_file(self, table, file, **options) -> Submission:
        """The stored acknowledgement or, if the dry run refused the file, the dry run's."""
        page = self.dry_run(table, file, **options)
        assert "result" in page.context, page.context["form"].errors
        if "confirm_form" not in page.context:
            return page.context["result"].submission
        return self.confirm(table, page).context["original"]

    def export(self, table, file_format="csv", query=""):
        url = reverse(f"admin:{TABLES[table]}_export") + query
        return self.post(url, {"format": ["csv", "xlsx"].index(file_format)}).content

    def act(self, action, row=None, **fields):
        """`act("registry_operator_suspend", operator, reason="…")`. A refusal stays on the page."""
        url = reverse(f"admin:{action}", args=[row.pk] if row else [])
        return self.post(url, fields)


def uploaded(file):
    if isinstance(file, str | bytes):
        return SimpleUploadedFile("table.csv", file.encode() if isinstance(file, str) else file)
    return SimpleUploadedFile(file.name, file.read_bytes())


def refusals(page):
    """An action's errors, by field. None if it was done."""
    return None if page.status_code == 302 else dict(page.context["form"].errors)
