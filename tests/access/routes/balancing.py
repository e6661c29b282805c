import numpy as np
from django.db import transaction

from markets.balancing.models import BalancingCommand
from markets.balancing.services.commands import submit_commands
from markets.balancing.services.needs import submit_needs
from markets.balancing.services.offers import submit_offers
from markets.balancing.services.sessions import run_session
from markets.balancing.services.technical import submit_technical_data
from markets.common.calendar import ONE_DAY
from markets.common.tables import Records
from markets.timetable.models import Run
from markets.timetable.queries import market_day
from tests.access.declaring import OWNER, read, write
from tests.market import DAY, accepted, upload
from tests.markets.balancing.site.building import COMMAND_HEADER, OFFER_HEADER, offer_text

# The other apps' routes share the clock, so this day's first sub-phase is run ahead of it.
LATER = DAY + ONE_DAY
TERNA = "TERNA"


def routes(market):
    terna, offers = (
        market.actor(TERNA),
        OFFER_HEADER + offer_text(unit="A_GAS", GR1_sell="9.739,99"),
    )
    technical = {"unit": "A_GAS", "period": None, "pmin_mw": "40.739", "pmax_mw": "200"}
    technical |= {"ramp_up": "5", "ramp_down": "5", "start_cap": "5000"}
    need = {"market": "MSD", "zone": "NORD", "period": 3, "energy_mw": "5.739"}
    command = f"{COMMAND_HEADER}A_GAS,{LATER} 22:00,{LATER} 22:10,0,{{}},STAI"
    accepted(submit_technical_data(terna, Records([technical]), LATER))
    accepted(submit_needs(terna, Records([need]), LATER))
    accepted(submit_offers(market.actor(OWNER), upload(offers), market="predefined"))
    run, gate = Run.objects.get(day=LATER, gate="MSD1"), market_day(LATER).gates["MSD1"]
    with transaction.atomic():
        run_session(lambda day, units, at: np.full((len(units), 24), 60_000), run, gate)()
    accepted(submit_commands(terna, upload(command.format(5))))
    pk = BalancingCommand.objects.get().pk

    day, predefined = {"day": LATER}, {"day": LATER, "market": "predefined"}
    unit, withdrawal = (
        {"unit": "A_GAS"},
        {"period": 1, "scope": None, "purpose": None, "price": None},
    )
    award = unit | {"session": "MSD1", "period": None, "power_mw": "50"}
    used = unit | {"period": 1, "up_mwh": "0", "down_mwh": "0"}
    order = dict(zip(*(line.split(",") for line in command.format(7).splitlines()), strict=True))
    own_lists = ["technical-data", "balancing-commands", "balancing-results", "binding-programmes"]
    own_lists += ["balancing-corrections", "balancing-statements"]
    return [
        read("balancing:offers", LATER, query=unit, row="A_GAS", shows="40.739"),
        write("balancing:offers", LATER, data={"cells": offers}, row="A_GAS"),
        read("balancing:market-offers", LATER, "predefined", shows="9.739"),
        write("balancing:market-offers", LATER, "predefined", data={"cells": offers}, row="A_GAS"),
        write(
            "balancing:cells", LATER, "predefined", query=unit, data={"cells": offers}, row="A_GAS"
        ),
        read("balancing:results", LATER, query=unit, row="A_GAS", shows="65.739"),
        read("balancing:programmes", LATER, shows="A_GAS"),
        read("balancing:statement", LATER, shows="5.739"),
        read("balancing:message", pk, row=pk, shows="A_GAS"),
        write("balancing:withdraw-command", pk, by=TERNA),
        write("api:withdraw-balancing-command", pk, by=TERNA),
        read("balancing:totals", LATER),
        read("balancing:market-totals", LATER, "MB"),
        read("balancing:terna", LATER, by=TERNA),
        read("balancing:terna-table", LATER, "needs", by=TERNA, shows="5.739"),
        write(
            "balancing:terna-table", LATER, "commands", by=TERNA, data={"cells": command.format(6)}
        ),
        read("api:balancing-offers", query=predefined, shows="9.739"),
        write(
            "api:balancing-offers",
            query=predefined,
            data={"rows": [unit | withdrawal]},
            row="A_GAS",
        ),
        *(read(f"api:{name}", query=day | unit, row="A_GAS", shows="A_GAS") for name in own_lists),
        read("api:secondary-energy", query=day),
        read("api:balancing-needs", query=day, by=TERNA, shows="5.739"),
        read("api:balancing-awards", query=day, by=TERNA),
        read("api:balancing-sessions", query=day, by=TERNA),
        read("api:msd-totals", query=day),
        read("api:mb-totals", query=day),
        write("api:technical-data", query=day, by=TERNA, data={"rows": [technical]}),
        write("api:balancing-needs", query=day, by=TERNA, data={"rows": [need]}),
        write("api:balancing-awards", query=day, by=TERNA, data={"rows": [award]}),
        write("api:balancing-commands", by=TERNA, data={"rows": [order]}),
        # Its hour isn't over: Terna gets as far as an acknowledgement, and nobody else does.
        write("api:secondary-energy", query=day, by=TERNA, data={"rows": [used]}, status=422),
    ]
