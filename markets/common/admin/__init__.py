"""What every app's admin is built on. It reads tables, and changes them only through services."""

from markets.common.admin import records, site
from markets.common.admin.actions import Action, InstantField, ReasonAction, RowAction
from markets.common.admin.base import LedgerAdmin, VersionedAdmin, admin_actor
from markets.common.admin.transfers import ExportMixin, ImportExportMixin

__all__ = [
    "Action",
    "ExportMixin",
    "ImportExportMixin",
    "InstantField",
    "LedgerAdmin",
    "ReasonAction",
    "RowAction",
    "VersionedAdmin",
    "admin_actor",
    "records",
    "site",
]
