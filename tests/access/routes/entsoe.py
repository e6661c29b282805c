from tests.access.declaring import read, write
from tests.market import DAY


def routes(market):
    """The results are those that the nominations' routes store."""
    return [
        read("nominations:confirmation", DAY),
        read("nominations:anomalies", DAY),
        read("api:entsoe-confirmation", query={"day": DAY}),
        read("api:entsoe-anomalies", query={"day": DAY}),
        write("api:entsoe-schedules", writes=False, status=422),
        read("transparency", public=True, status=401),
    ]
