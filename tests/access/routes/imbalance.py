from markets.common.tables import Records
from settlement.imbalance.services.readings import submit_readings
from tests.access.declaring import read, write
from tests.market import DAY, STAFF, accepted


def routes(market):
    reading = {"unit": "A_SUN", "period": 1, "energy_mwh": "1.739"}
    accepted(submit_readings(STAFF, Records([reading]), DAY))
    day, unit = {"day": DAY}, {"unit": "A_SUN"}
    price = {"macrozone": "NORD", "period": 1, "price": "80"}
    return [
        read("imbalance:page", query={"first_day": DAY}, shows="A_SUN"),
        read("api:imbalances", query=day | unit, row="A_SUN", shows="1.739"),
        read("api:meter-readings", query=day | unit, row="A_SUN", shows="1.739"),
        write("api:meter-readings", query=day, data={"rows": [reading]}, row="A_SUN"),
        read("api:imbalance-prices", query=day),
        write("api:imbalance-prices", query=day, data={"rows": [price]}, by="TERNA"),
    ]
