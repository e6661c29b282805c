from markets.messaging.webhooks.services import add_webhook, send_test
from tests.access.declaring import OWNER, read, write


def routes(market):
    webhook = add_webhook(market.actor(OWNER), "https://alfa.example/secret-hook")
    send_test(market.actor(OWNER), webhook)
    pk, new = webhook.pk, {"url": "https://alfa.example/other"}
    return [
        read("webhooks:webhooks", shows="secret-hook"),
        write("webhooks:webhooks", data=new),
        write("webhooks:test", pk, row=pk),
        write("webhooks:remove", pk, row=pk),
        read("api:webhooks", shows="secret-hook"),
        write("api:webhooks", data=new),
        write("api:test_webhook", pk, row=pk),
        write("api:remove_webhook", pk, row=pk),
        read("api:webhook_deliveries"),
    ]
