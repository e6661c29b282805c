from markets.messaging.queries import notices_of
from markets.registry.services.margins import submit_margins
from tests.access.declaring import OWNER, STAFF, read, write
from tests.market import DAY, at, upload


def routes(market):
    owner = market.actor(OWNER)
    market.delegate("A_FARM")
    notice = notices_of(owner).filter(kind="registry/delegation").latest("pk").pk
    sent = submit_margins(owner, upload("unit\nA_LOAD\n", "secret-plan.csv"), DAY).pk
    seen = {"seen_up_to": at(DAY, 0).isoformat(), "notice": notice}
    row = {"day": str(DAY), "unit": "A_GAS", "period": 90, "nomination_mw": "1"}
    cells = f"{','.join(row)}\n{','.join(map(str, row.values()))}"
    return [
        read("messaging:notices", shows="A_FARM"),
        read("messaging:notice", notice, row=notice, shows="A_FARM"),
        write("messaging:mark_read", data=seen, row=notice),
        read("messaging:submissions", shows="secret-plan"),
        read("messaging:submission", sent, row=sent, shows="secret-plan"),
        read("messaging:submission_file", sent, "csv", row=sent, shows="secret-plan"),
        read("messaging:submission_document", sent, row=sent, shows="A_LOAD"),
        read("messaging:kinds"),
        read("messaging:send", "nominations"),
        write("messaging:send", "nominations", data={"cells": cells}),
        write("api:table", "nominations", data={"rows": [row]}),
        write("api:table-previews", "nominations", data={"rows": [row]}, writes=False),
        read("api:submission-fa", sent, row=sent),
        read("api:submission-document", sent, row=sent, shows="A_LOAD"),
        read("messaging:results", DAY),
        write("api:announcements", data={"subject": "Works", "text": "Tonight"}, by=STAFF),
        read("api:notices", shows="A_FARM"),
        write("api:read_notices", data={"ids": [notice]}, row=notice),
        read("api:submissions", shows="secret-plan"),
        read("api:submission", sent, row=sent, shows="secret-plan"),
    ]
