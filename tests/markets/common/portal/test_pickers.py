import pytest
from django import forms

from markets.common.portal.pickers import CodePicker, list_codes

NAMES = {"LUMEN": "Lumen Energia", "ab": "One", "AB": "Twin", "CD": "Twin", "X": "<b>"}


class Form(forms.Form):
    party = CodePicker()


@pytest.mark.parametrize(
    ("typed", "taken"),
    [
        (" lumen ", "LUMEN"),
        ("lumen energia", "LUMEN"),
        ("ab", "ab"),
        # Each of these could mean another operator than the sender has in mind.
        ("lum", "lum"),
        ("Ab", "Ab"),
        ("twin", "twin"),
    ],
)
def test_only_a_whole_code_or_name_that_fits_one_operator_is_completed(typed, taken):
    form = Form({"party": typed})
    list_codes(form, party=NAMES)
    assert form.is_valid()
    assert form.cleaned_data == {"party": taken}


def test_a_list_is_escaped_and_stays_with_its_own_form():
    form = Form()
    list_codes(form, party=NAMES)
    assert '<option value="X">&lt;b&gt;</option>' in str(form["party"])
    assert "LUMEN" not in str(Form()["party"])
