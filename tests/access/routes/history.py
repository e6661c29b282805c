from nominations.services.notes import add_note
from tests.access.declaring import OWNER, read, write
from tests.market import DAY, accepted

FINDING = "margin:ALFA:NORD:A_WIND"


def routes(market):
    sent = accepted(market.nominate(OWNER, {"A_WIND": "290.739"}, [70])).pk
    add_note(market.actor(OWNER), DAY, FINDING, "secret-outage")

    cell, note = {"unit": "A_WIND", "period": 70}, {"finding": FINDING, "text": "Seen"}
    return [
        read("nominations:cell-history", DAY, query=cell, row="A_WIND", shows="290.739"),
        write("nominations:finding-note", DAY, data=note, row="A_WIND"),
        read("nominations:handover", query={"operator": OWNER}, row=OWNER, shows="secret-outage"),
        read("messaging:submission_changes", sent, row=sent, shows="290.739"),
        read("api:submission-changes", sent, row=sent, shows="290.739"),
        read("api:nomination-history", query=cell | {"day": DAY}, row="A_WIND", shows="290.739"),
        read("api:finding-notes", shows="secret-outage"),
        write("api:finding-notes", data=note | {"day": str(DAY)}, row="A_WIND"),
        read("api:handover", query={"operator": OWNER}, row=OWNER, shows="secret-outage"),
        read("api:handover-sent", query={"operator": OWNER}, row=OWNER, shows="A_WIND"),
    ]
