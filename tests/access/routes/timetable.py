from datetime import timedelta

from markets.common import clock
from markets.timetable.models import Run
from tests.access.declaring import STAFF, read, write
from tests.market import DAY, at


def routes(market):
    run = Run.objects.last()
    Run.objects.filter(pk=run.pk).update(state=Run.State.FAILED, error="secret-traceback")
    later = {"to": (clock.now() + timedelta(minutes=1)).isoformat()}
    ahead = DAY + timedelta(days=5)
    move = {"day": str(ahead), "gate": "adjustments", "at": at(ahead, 11).isoformat()}
    return [
        read("timetable:day", DAY),
        write("timetable:day", DAY, data=later, by=STAFF),
        write("timetable:next_gate", by=STAFF),
        read("api:rulebooks"),
        read("api:gates"),
        read("api:runs", query={"state": "failed"}, by=STAFF, shows="secret-traceback"),
        write("api:rerun", run.pk, by=STAFF, row=run.pk),
        write("api:gate-move-previews", data=move, by=STAFF, writes=False),
        write("api:gate-moves", data=move | {"reason": "Outage"}, by=STAFF),
        read("api:clock"),
        write("api:clock", data=later, by=STAFF),
    ]
