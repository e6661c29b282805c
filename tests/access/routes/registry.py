from markets.common.actors import Role
from markets.registry.services import delegations, users
from tests.access.declaring import OWNER, STAFF, read, write
from tests.market import DAY, PASSWORD, accepted

TERNA = "TERNA"


def routes(market):
    return [*_directory(), *_units(market), *_links(), *_delegations(market), *_users(market)]


def _directory():
    return [
        read("api:me", shows="manager@ALFA"),
        read("api:zones"),
        read("api:links"),
        read("api:operators"),
        write("api:operators", data={"rows": [{"operator": OWNER, "name": "New"}]}, by=STAFF),
    ]


def _units(market):
    accepted(market.margins("unit,period,min_mw,max_mw\nA_LOAD,1,-61.739,0\n"))
    day = {"day": DAY}
    margins = {"unit": "A_LOAD", "period": 2, "min_mw": "-5", "max_mw": "0"}
    unit = {"unit": "N_1", "brp": OWNER, "zone": "SUD", "type": "UAS", "min_mw": "0", "max_mw": "5"}
    return [
        read("registry:units", DAY, shows="A_GAS"),
        write("registry:units", DAY, data=_pasted(unit), by=TERNA),
        read("registry:portfolios", DAY, shows="A_GAS"),
        read("registry:margins", DAY, shows="61.739"),
        write("registry:margins", DAY, data=_pasted(margins), row="A_LOAD"),
        read("registry:margins_template", DAY, query={"format": "csv"}, shows="A_LOAD"),
        read("registry:unit_margins", DAY, "A_LOAD", row="A_LOAD", shows="61.739"),
        read("api:units", shows="A_GAS"),
        write("api:units", data={"rows": [unit]}, by=TERNA),
        read("api:portfolios", shows="A_GAS"),
        read("api:margins", query=day, shows="61.739"),
        read("api:margins", query=day | {"unit": "A_LOAD"}, row="A_LOAD", shows="61.739"),
        write("api:margins", query=day, data={"rows": [margins]}, row="A_LOAD"),
    ]


def _links():
    limit = {"from_zone": "NORD", "to_zone": "CNOR", "period": 1, "limit_mw": "100"}
    return [
        read("registry:link_limits", DAY),
        write("registry:link_limits", DAY, data=_pasted(limit), by=TERNA),
        read("api:link_limits"),
        write("api:link_limits", query={"day": DAY}, data={"rows": [limit]}, by=TERNA),
    ]


def _delegations(market):
    asked = delegations.request_delegation(market.actor(OWNER), "A_WIND", "DELTA", DAY, DAY).pk
    request = {"portfolio": "A_GAS", "delegate": "DELTA", "first_day": DAY, "last_day": DAY}
    return [
        read("registry:delegations", shows="A_WIND"),
        write("registry:delegations", data=request, row="A_GAS"),
        write("registry:accept", asked, row=asked, by="DELTA"),
        write("registry:decline", asked, row=asked, by="DELTA"),
        write("registry:end", asked, row=asked),
        read("api:delegations", shows="A_WIND"),
        write("api:delegations", data=request, row="A_GAS"),
        read("api:delegation", asked, row=asked, shows="A_WIND"),
        write("api:accept_delegation", asked, row=asked, by="DELTA"),
        write("api:decline_delegation", asked, row=asked, by="DELTA"),
        write("api:end_delegation", asked, row=asked),
    ]


def _users(market):
    owner, trader = market.actor(OWNER), market.user(OWNER, Role.TRADER)
    user, name = trader.pk, trader.username
    token = users.issue_token(owner, trader, "secret-etrm")[0].pk
    gone = users.add_user(owner, "gone", "gone@example.org", Role.TRADER, PASSWORD)
    users.change_user(owner, gone, is_active=False)
    new = {"email": "new@example.org", "role": "manager", "language": "en", "password": PASSWORD}
    return [
        read("registry:users", shows=name),
        write("registry:users", data=new | {"username": "trader2"}),
        write("registry:role", user, data={"role": "manager"}, row=user),
        write("registry:deactivate", user, row=user),
        write("registry:reactivate", gone.pk, row=gone.pk),
        read("registry:tokens", shows="secret-etrm"),
        write("registry:tokens", data={"name": "new", "user": name, "days": 90}, row=name),
        write("registry:revoke", token, row=token),
        read("api:users", shows=name),
        write("api:users", data=new | {"name": "trader2"}),
        read("api:user", user, row=user, shows=name),
        write("api:user", user, method="PATCH", data={"role": "manager"}, row=user),
        read("api:tokens", shows="secret-etrm"),
        write("api:tokens", data={"name": "new", "username": name}, row=name),
        write("api:revoke_token", token, row=token),
    ]


def _pasted(row):
    return {"cells": f"{','.join(row)}\n{','.join(map(str, row.values()))}\n"}
