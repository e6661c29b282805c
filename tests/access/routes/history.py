from nominations.services.notes import add_note
from tests.access.declaring import OWNER, read, write
from tests.market import DAY, accepted

FINDING = "margin:ALFA:NORD:A_WIND"


def routes(market):
    accepted(market.nominate(OWNER, {"A_WIND": "290.739"}, [70]))
    add_note(market.actor(OWNER), DAY, FINDING, "secret-outage")

    cell, note = {"unit": "A_WIND", "period": 70}, {"finding": FINDING, "text": "Seen"}
    return [
        read("nominations:cell-history", DAY, query=cell, row="A_WIND", shows="290.739"),
        write("nominations:finding-note", DAY, data=note, row="A_WIND"),
    ]
