from markets.positions.models import Trade
from tests.access.declaring import read, write
from tests.market import DAY


def routes(market):
    market.positions({"A_SUN": "-21.739", "B_GAS": -5})
    trade = Trade.objects.get(portfolio="A_SUN").pk
    day = {"day": DAY}
    rows = [{"unit": "A_SUN", "period": 2, "position_mw": "-1"}]
    return [
        read("positions:day", DAY, shows="21.739"),
        read("positions:trades", DAY, shows="A_SUN"),
        read("positions:traded_periods", DAY, shows="21.739"),
        read("positions:trade", DAY, trade, row=trade, shows="21.739"),
        read("api:positions", query=day, shows="21.739"),
        read("api:positions", query=day | {"portfolio": "A_SUN"}, row="A_SUN", shows="21.739"),
        write("api:positions", query=day, data={"rows": rows}, row="A_SUN"),
        read("api:trades", query=day, shows="21.739"),
    ]
