import os

from django.conf import settings
from django.core.wsgi import get_wsgi_application

from config.warming import refuse_a_sandbox_clock, warm_pages, warm_up, with_room_for_frames
from config.whole_bodies import with_whole_bodies

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings.production")

application = with_whole_bodies(with_room_for_frames(get_wsgi_application()))
refuse_a_sandbox_clock()
if not settings.CONGRUA_ORDERS_ONLY:
    warm_pages()
warm_up()
