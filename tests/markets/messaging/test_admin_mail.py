from django.core.mail import send_mail
from django.urls import reverse

from tests.admin_client import AdminClient


def test_staff_read_the_mail_kept_in_the_data_folder(market, settings, tmp_path):
    settings.EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
    settings.EMAIL_FILE_PATH = tmp_path
    send_mail("Unità ridotta", "Già <ridotta>", None, ["desk@example.org"])
    page = AdminClient(market.user(None)).get(reverse("admin:common_notice_mail")).text
    assert "Unità ridotta" in page
    assert "Già &lt;ridotta&gt;" in page
    assert "desk@example.org" in page
