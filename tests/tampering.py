"""Changes to stored rows behind the services' back, each to be made when it is called."""

from django.db import transaction


def unnoticed(audit, tamperings):
    """Tries each on its own, and gives the audit's findings that lack its words."""
    missed = []
    for tamper, words in tamperings:
        with transaction.atomic():
            tamper()
            if words not in (found := "\n".join(audit())):
                missed.append((words, found))
            transaction.set_rollback(True)
    return missed


def edit(rows, **values):
    return lambda: rows.update(**values)


def remove(*tables):
    return lambda: [rows.all().delete() for rows in tables]


def bump(rows, field, place, by=1):
    def tamper():
        row = rows.first()
        getattr(row, field)[place] += by
        row.save()

    return tamper


def double(rows):
    def tamper():
        row = rows.first()
        row.pk = None
        row.save()

    return tamper
