import os

from celery import Celery, signals

from config.warming import refuse_a_sandbox_clock, warm_up

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings.production")

app = Celery("congrua")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
app.set_default()
signals.worker_before_create_process.connect(warm_up)
signals.worker_init.connect(refuse_a_sandbox_clock)
signals.beat_init.connect(refuse_a_sandbox_clock)
