from decimal import Decimal

import pytest
from django import forms
from django.urls import get_resolver
from django.utils import translation
from hypothesis import given
from hypothesis import strategies as st

from markets.common.portal.numbers import NumberField, WholeNumberField


class Form(forms.Form):
    amount = NumberField(decimal_places=3, min_value=Decimal("-99999999.5"))
    period = WholeNumberField(required=False)


def errors(language, **data):
    with translation.override(language):
        return [
            error for errors in Form({"amount": "1"} | data).errors.values() for error in errors
        ]


@pytest.mark.parametrize("language", ["en", "it"])
@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("2,5", "2.5"),
        ("2.5", "2.5"),
        (" −95,50 ", "-95.5"),
        ("0.125", "0.125"),
        ("1.234,5", "1234.5"),
        ("1,234.5", "1234.5"),
        ("1.200.000", "1200000"),
        ("1200,125", "1200.125"),
    ],
)
def test_either_mark_is_taken_where_it_has_one_meaning(language, typed, meant):
    with translation.override(language):
        assert NumberField().clean(typed) == Decimal(meant)


@pytest.mark.parametrize(("language", "own", "other"), [("en", ".", ","), ("it", ",", ".")])
def test_the_thousands_mark_alone_is_asked_about(language, own, other):
    with translation.override(language):
        assert NumberField().clean(f"1{own}250") == Decimal("1.25")
    (question,) = errors(language, amount=f"1{other}250")
    assert " 1250 " in question
    assert f" 1{own}250." in question


@pytest.mark.parametrize("typed", ["2,5,0", "NaN", "1..2", "12a", "-", "1,23.4"])
def test_what_is_no_number_is_named(typed):
    assert errors("en", amount=typed) == [f"“{typed}” is not a number."]


def test_a_whole_number_loses_no_mark():
    assert errors("en", period="2,5") == ["Enter a whole number."]
    assert WholeNumberField().clean("25") == 25


def test_a_limit_is_written_in_the_language():
    assert "-99.999.999,5" in errors("it", amount="-100000000")[0]


@given(st.decimals(-(10**7), 10**7, places=3), st.sampled_from(["en", "it"]), st.booleans())
def test_a_first_value_reads_back_the_same(amount, language, by_link):
    with translation.override(language):
        shown = Form(initial={"amount": str(amount) if by_link else amount})["amount"].value()
        assert Form.base_fields["amount"].clean(shown) == amount


def test_what_was_typed_is_shown_again_unchanged():
    with translation.override("it"):
        assert Form({"amount": "1.200"})["amount"].value() == "1.200"


def test_no_form_has_a_native_number_box():
    def descendants(form):
        return {form}.union(*map(descendants, form.__subclasses__()))

    assert get_resolver().url_patterns, "the routes import every form"
    widgets = {
        f"{form.__name__}.{name}": field.widget
        for form in descendants(forms.Form)
        for name, field in form.base_fields.items()
    }
    native = {name for name, widget in widgets.items() if isinstance(widget, forms.NumberInput)}
    assert "TicketForm.price" in widgets
    assert native == set()
