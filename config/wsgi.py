import os
from wsgiref.types import WSGIApplication

from django.conf import settings
from django.core.wsgi import get_wsgi_application

from config.warming import (
    keep_to_one_core,
    refuse_a_sandbox_clock,
    warm_pages,
    warm_up,
    with_room_for_frames,
)
from config.whole_bodies import with_whole_bodies

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings.production")

application: WSGIApplication = get_wsgi_application()
refuse_a_sandbox_clock()
if settings.CONGRUA_ORDERS_ONLY:
    keep_to_one_core()
else:
    warm_pages()
    application = with_room_for_frames(application)
application = with_whole_bodies(application)
warm_up()
