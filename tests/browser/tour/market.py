"""The demo's market, with what its story leaves out, so that every page has something to show."""

from datetime import timedelta

from django_otp.plugins.otp_totp.models import TOTPDevice

from config.demo import story
from config.demo.accounts import create_accounts
from config.demo.fleet import BRP, DELEGATE, trader
from config.demo.nominating import ask_for_warnings
from guarantees.accounts.services.delegations import grant_delegation
from markets.auctions.services.submit import submit_offers
from markets.common.actors import Door, Role
from markets.common.tables import Upload
from markets.messaging.pipe.services import receive
from markets.messaging.webhooks.services import add_webhook, send_test
from markets.registry.models import User
from markets.registry.services.users import add_user
from markets.timetable.models import Run
from tests.market import DAY, PASSWORD, upload
from tests.markets.messaging.pipe.files import bid, document

YESTERDAY, TODAY, TOMORROW = (DAY + timedelta(days) for days in (-1, 0, 1))
FAULTY_OFFERS = """\
portfolio,side,minutes,period,quantity_mw,price
UP_PADANA_1,sell,60,25,10,50
UP_PADANA_1,sell,60,1,10,38430.50
UP_NOBODYS_1,sell,60,1,10,50
"""


def build_market():
    story.play(TODAY)
    create_accounts()
    manager = User.objects.get(username="brp").as_actor(Door.PORTAL)
    ask_for_warnings(User.objects.get(username="brp"))
    name = "maria.vittoria.della.rovere"
    colleague = add_user(manager, name, f"{name}@aurora-energia.example.org", Role.TRADER, PASSWORD)
    TOTPDevice.objects.create(user=colleague, name="phone")
    grant_delegation(trader(BRP), DELEGATE, TOMORROW, TOMORROW, "", "UP_RISAIA_1", 5000)
    submit_offers(manager, upload(FAULTY_OFFERS, "offerte_MGP_definitive.csv"), TOMORROW, "MGP")
    receive(manager, Upload("offerte_MSD.xml", document(bid(hour=25))))
    # Nothing ticks here, so the delivery stays queued.
    send_test(manager, add_webhook(manager, "https://etrm.aurora-energia.example/congrua/events"))
    last_run = Run.objects.filter(day=TODAY, state=Run.State.DONE).latest("pk")
    error = "OperationalError: connection timeout expired"
    Run.objects.filter(pk=last_run.pk).update(state=Run.State.FAILED, error=error)
