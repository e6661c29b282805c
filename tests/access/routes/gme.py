from datetime import timedelta

from markets.positions.gme.services.results import import_results
from tests.access.declaring import STAFF, read, write
from tests.market import DAY, accepted, upload
from tests.market import STAFF as ACTOR

PAST = DAY - timedelta(days=400)


def routes(market):
    accepted(import_results(ACTOR, upload(f"data,ora,mercato,NORD\n{PAST},1,MI-A1,10\n")))
    files = {"first_day": PAST, "format": "xml"}
    asked = {"Platform": "PublicMarketResults", "Segment": "MI-A1", "DataName": "ME_ZonalPrices"}
    asked |= {"IntervalStart": PAST, "IntervalEnd": PAST}
    return [
        read("gme:results", DAY),
        read("gme:dataset", PAST, "MI-A1", "prices"),
        read("gme:dataset", PAST, "MI-A1", "prices", query=files),
        read("api:prices", query={"day": PAST}),
        read("api:gme-results", query=files | {"session": "MI-A1"}),
        # The walk's JSON is none of GME's files, so it is acknowledged as refused.
        write("api:gme-results", data={"rows": []}, by=STAFF, status=422),
        write("api:gme-awards", by=STAFF, writes=False, status=422),
        write("gme_api:auth", public=True, writes=False, status=400),
        write("gme_api:request_data", data=asked, writes=False),
        read("gme_api:quotas"),
    ]
