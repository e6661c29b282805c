from datetime import timedelta

from markets.common import clock
from markets.timetable.models import Run
from tests.access.declaring import STAFF, read, write
from tests.market import DAY


def routes(market):
    run = Run.objects.last()
    Run.objects.filter(pk=run.pk).update(state=Run.State.FAILED, error="secret-traceback")
    later = {"to": (clock.now() + timedelta(minutes=1)).isoformat()}
    return [
        read("timetable:day", DAY),
        write("timetable:day", DAY, data=later, by=STAFF),
        write("timetable:next_gate", by=STAFF),
        read("api:rulebooks"),
        read("api:gates"),
        read("api:runs", query={"state": "failed"}, by=STAFF, shows="secret-traceback"),
        write("api:rerun", run.pk, by=STAFF, row=run.pk),
        read("api:clock"),
        write("api:clock", data=later, by=STAFF),
    ]
