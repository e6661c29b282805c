"""Long histories, made by copying one played day into the past. SQLite only."""

from datetime import date, timedelta
from typing import NamedTuple

from django.apps import apps
from django.db import connection, transaction
from django.db.models import DateField, DateTimeField, Max, Q

from config.archive.tables import ARCHIVED, STAYING
from config.tasks import refresh_statistics
from guarantees.cover.queries.dues import open_weeks
from guarantees.cover.services.payments import record_payment
from markets.common import clock
from markets.common.calendar import ONE_DAY, local_instant
from markets.ledger.rules.terms import Counterparty
from settlement.statements.models import Statement
from tests.market import STAFF

# The played rows get ids from here, so that the older copies can have lower ones.
FIRST_PLAYED_ID = 100_000_000
LONGEST = 400
# Tables that have no flow day and grow all the same, by when a row was written.
LOGS = {
    "common.Submission": "received_at",
    "common.JournalEntry": "at",
    "common.Notice": "updated_at",
    "cover.Recalculation": "at",
    "accounts.Transaction": "requested_at",
    "pipe.PipeFile": "received_at",
    "webhooks.Delivery": "created_at",
}
# In a copy, where they would otherwise clash, be under way, or reach the present.
INSTEAD = {
    "common.JournalEntry": {"link": "{id}"},
    "common.Notice": {"key": "key || '@{back}'", "read_at": "updated_at", "mail_due_at": "NULL"},
    "accounts.Transaction": {
        "matching_code": "matching_code || '@{back}'",
        "first_day": "'{day}'",
        "last_day": "'{day}'",
        "state": "'expired'",
    },
    "pipe.PipeFile": {"holds_reference": "0"},
    "continuous.Order": {"state": "'revoked'"},
    "timetable.Run": {"state": "'done'"},
    "webhooks.Delivery": {"due_at": "NULL", "message_id": "message_id || '@{back}'"},
}
ADD_TO_WEEKS = f"""
    INSERT INTO ledger_weektotal (operator_id, share, week, gross_cents)
    SELECT operator_id, share, week, SUM(gross_cents) FROM ledger_ledgerline
    WHERE day = %s AND id < {FIRST_PLAYED_ID} AND share != '' GROUP BY 1, 2, 3
    ON CONFLICT DO UPDATE SET gross_cents = gross_cents + excluded.gross_cents
"""


def leave_room_for_history():
    """Call it before anything is played."""
    with connection.cursor() as cursor:
        for label in (*ARCHIVED, *STAYING):
            if _is_copied(model := apps.get_model(label)) or model is Statement:
                table = model._meta.db_table
                cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [table])
                cursor.execute(
                    "INSERT INTO sqlite_sequence VALUES (%s, %s)", [table, FIRST_PLAYED_ID]
                )


class History:
    """Copies every table's rows of `day`, and a day's worth of each log."""

    def __init__(self, day):
        # Its eve is there already, as part of playing it.
        self.day, self.length = day, 2
        models = filter(_is_copied, map(apps.get_model, (*ARCHIVED, *STAYING)))
        chosen = {model: list(_rows(model, day).values_list("pk", flat=True)) for model in models}
        self.chosen = {model: keys for model, keys in chosen.items() if keys}
        self.spans = {
            model: model._base_manager.aggregate(last=Max("pk"))["last"] - FIRST_PLAYED_ID
            for model in self.chosen
            if not isinstance(model._meta.pk, DateField)
        }

    def extend_to(self, length):
        """Days in all. The weeks are then paid, as they are in a market that runs."""
        for back in range(length - 1, self.length - 1, -1):
            with transaction.atomic(), connection.cursor() as cursor:
                for model in self.chosen:
                    cursor.execute(self._copy(model, back))
                cursor.execute(ADD_TO_WEEKS, [day := self.day - timedelta(back)])
                if day.isoweekday() == 7:
                    settle_up(day)
                    self._copy_statements(day, back)
        self.length = length
        settle_up()
        refresh_statistics()

    def _copy_statements(self, sunday, back):
        """Each operator's played statement, as that of an earlier week."""
        played = Statement.objects.filter(pk__gt=FIRST_PLAYED_ID, counterparty=Counterparty.GME)
        first = list(played.filter(sequence=1, first_day__gt=sunday))
        for place, each in enumerate(first):
            each.pk, each.sequence = (LONGEST - back) * len(first) + place, LONGEST + back
            each.closed_at -= each.last_day - sunday
            each.first_day = each.earliest_day = sunday - timedelta(6)
            each.last_day = sunday
        Statement.objects.bulk_create(first)

    def _copy(self, model, back):
        instead = INSTEAD.get(model._meta.label, {})
        facts = {"back": back, "day": self.day - timedelta(back), "id": self._id(model, "id", back)}
        values = {}
        for field in model._meta.concrete_fields:
            value = column = f'"{field.column}"'
            if field.name in instead:
                value = instead[field.name].format(**facts)
            elif isinstance(field, DateTimeField):
                value = f"date({column}, '-{back} days') || substr({column}, 11)"
            elif field.name == "week":
                value = f"date(day, '-{back + 6} days', 'weekday 1')"
            elif isinstance(field, DateField):
                value = f"date({column}, '-{back} days')"
            elif field.primary_key:
                value = self._id(model, column, back)
            elif field.related_model in self.spans:
                copied = self._keys(field.related_model)
                new = self._id(field.related_model, column, back)
                value = f"CASE WHEN {column} IN ({copied}) THEN {new} ELSE {column} END"
            values[column] = value
        table, key = model._meta.db_table, model._meta.pk.column
        return (
            f"INSERT INTO {table} ({', '.join(values)}) SELECT {', '.join(values.values())} "
            f"FROM {table} WHERE {key} IN ({self._keys(model)})"
        )

    def _id(self, model, column, back):
        return f"{column} - {FIRST_PLAYED_ID} + {(LONGEST - back) * self.spans.get(model, 0)}"

    def _keys(self, model):
        return ", ".join(f"'{key}'" for key in self.chosen[model])


class Effort(NamedTuple):
    queries: int
    # Of SQLite's virtual machine, so each row that it reads counts, returned or not.
    steps: int


def effort_of(work):
    hundreds, queries = [], []

    def count(execute, sql, *arguments):
        queries.append(sql)
        return execute(sql, *arguments)

    connection.connection.set_progress_handler(lambda: hundreds.append(None), 100)
    try:
        with connection.execute_wrapper(count):
            work()
    finally:
        connection.connection.set_progress_handler(None, 0)
    return Effort(len(queries), 100 * len(hundreds))


def settle_up(last_day=date.max):
    """Pays the weeks that have ended."""
    for week in open_weeks(last_day=min(last_day, clock.today() - timedelta(7))):
        record_payment(STAFF, week.operator, week.share, week.monday, week.due_eur)


def _is_copied(model):
    names = {field.name for field in model._meta.concrete_fields}
    is_dated = "day" in names and model._meta.label != "imbalance.PendingDay"
    return is_dated or model._meta.label in (*ARCHIVED, *LOGS)


def _rows(model, day):
    label, rows = model._meta.label, model._base_manager.order_by("pk")
    if label not in LOGS:
        return rows.filter(**{ARCHIVED.get(label, "day"): day})
    eve = (local_instant(day - ONE_DAY), local_instant(day))
    return rows.filter(Q(**{f"{LOGS[label]}__range": eve}))
