"""Runs a test once with browser and account in English, and once with both in Italian."""

import pytest
from django.utils import translation

in_both_languages = pytest.mark.parametrize("locale", ["en-GB", "it-IT"])


def speaking(user, locale):
    user.language = locale[:2]
    user.save()
    return user


def label(text, locale):
    """The name of a control, for finding it. What a test asserts, it spells out."""
    with translation.override(locale[:2]):
        return translation.gettext(text)
