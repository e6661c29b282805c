from markets.common.tables import Upload
from markets.messaging.pipe.services import receive
from tests.access.declaring import OWNER, read, write
from tests.access.routes.balancing import LATER
from tests.market import EVE
from tests.markets.messaging.pipe.files import bid, document


def routes(market):
    """The results are those that balancing's routes store."""
    upload = Upload("secret-bids.xml", document(bid(hour=25), reference="secret-reference"))
    pk = receive(market.actor(OWNER), upload)[0].file.pk
    return [
        read("pipe:files", shows="secret-bids"),
        write("pipe:files", writes=False),
        read("pipe:file", pk, row=pk, shows="secret-bids"),
        read("pipe:acknowledgement", pk, row=pk, shows="secret-reference"),
        read("pipe:acknowledgements", EVE, shows="secret-bids"),
        read("pipe:notification", LATER, "MSD", shows="A_GAS"),
        read("pipe:notifications", LATER, shows="A_GAS"),
        read("pipe:schemas"),
        read("api:pipe-files", shows="secret-bids"),
        write("api:pipe-files", writes=False, status=422),
        read("api:pipe-acknowledgement", pk, row=pk, shows="secret-reference"),
        read("api:pipe-acknowledgements", shows="secret-bids"),
        read("api:pipe-notification", "MSD", query={"day": LATER}, shows="A_GAS"),
        read("api:pipe-notifications", query={"day": LATER}, shows="A_GAS"),
        read("api:pipe-schemas"),
    ]
