from datetime import timedelta

from django.db import transaction

from markets.common import clock
from settlement.statements.services.closing import close_due
from tests.access.declaring import OWNER, read
from tests.market import DAY
from tests.settlement.statements.billing import bill

PAST = DAY - timedelta(70)


def routes(market):
    bill(PAST, -1, "7390.739")
    with transaction.atomic():
        statement = next(each for each in close_due(clock.now()) if each.operator_id == OWNER)
    line, week, closed = statement.lines[0].pk, {"week": PAST}, statement.pk
    return [
        read("statements:overview", query=week, shows="A_GAS"),
        read("statements:line", line, row=line, shows="A_GAS"),
        read("statements:dues"),
        read("statements:statements"),
        read("statements:statement", closed, row=closed, shows="A_GAS"),
        read("statements:file", closed, "csv", row=closed, shows="A_GAS"),
        read("api:settlement-lines", query=week, shows="A_GAS"),
        read("api:settlement-lines-file", query=week, shows="A_GAS"),
        read("api:settlement-line", line, row=line, shows="A_GAS"),
        read("api:settlement-weeks", query=week),
        read("api:settlement-dues"),
        read("api:statements"),
        read("api:statement-lines", closed, row=closed, shows="A_GAS"),
        read("api:statement-file", closed, query={"format": "csv"}, row=closed, shows="A_GAS"),
    ]
