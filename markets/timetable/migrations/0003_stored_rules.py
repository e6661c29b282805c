"""Every rulebook gets the parameters and gates that it ran under.

They are written out here, since the built-in ones may have changed by the time this runs.
"""

from django.db import migrations

import markets.timetable.models


def merged(base, changes):
    if not (isinstance(base, dict) and isinstance(changes, dict)):
        return changes
    return {**base, **{key: merged(base.get(key), value) for key, value in changes.items()}}


def moment(day, time):
    return {"day": day, "time": f"{time}:00"}


def gate(name, kind, closes, opens=None, from_hour=0):
    return {
        "name": name,
        "kind": kind,
        "closes": moment(*closes),
        "opens": opens and moment(*opens),
        "from_hour": from_hour,
    }


BALANCING_AND_GUARANTEES = [
    gate("MSD-data", "technical-data", (-1, "16:00")),
    gate("MSD-offers", "msd-offers", (-1, "17:00"), (-1, "15:30")),
    gate("MSD1", "msd", (-1, "21:00")),
    gate("MSD2", "msd", (0, "10:00"), None, 12),
    gate("MSD3", "msd", (0, "14:00"), None, 16),
    gate("MB1", "mb", (-1, "23:00")),
    gate("MB2", "mb", (0, "04:30"), (-1, "23:00"), 6),
    gate("MB3", "mb", (0, "10:30"), (-1, "23:00"), 12),
    gate("MB4", "mb", (0, "14:30"), (-1, "23:00"), 16),
    gate("MB5", "mb", (0, "20:30"), (-1, "23:00"), 22),
    gate("sureties", "guarantees", (0, "00:00")),
    gate("adjustments", "guarantees", (0, "10:30")),
]

TIMETABLES = {
    "current": [
        gate("PCE", "pce-transactions", (-1, "10:00"), (-60, "00:00")),
        gate("CET", "cet-offers", (-1, "11:30"), (-60, "00:00")),
        gate("MGP", "day-ahead", (-1, "12:00"), (-9, "08:00")),
        gate("MI-A1", "intraday", (-1, "15:00"), (-1, "12:55")),
        gate("check-first", "preliminary-check", (-1, "17:00")),
        gate("check-before-MSD1", "preliminary-check", (-1, "20:30")),
        gate("MI-A2", "intraday", (-1, "22:00"), (-1, "12:55")),
        gate("pause-for-MI-A2", "continuous-pause", (-1, "22:30"), (-1, "21:40")),
        gate("check-after-MI-A2", "preliminary-check", (-1, "22:30")),
        gate("check-before-MSD2", "preliminary-check", (0, "09:30")),
        gate("MI-A3", "intraday", (0, "10:00"), (-1, "12:55"), 12),
        gate("pause-for-MI-A3", "continuous-pause", (0, "10:30"), (0, "09:40"), 12),
        gate("check-after-MI-A3", "preliminary-check", (0, "10:30")),
        gate("check-before-MSD3", "preliminary-check", (0, "13:30")),
        *BALANCING_AND_GUARANTEES,
    ],
    "terna-2011": [
        gate("PCE", "pce-transactions", (-1, "07:00"), (-60, "00:00")),
        gate("CET", "cet-offers", (-1, "08:30"), (-60, "00:00")),
        gate("MGP", "day-ahead", (-1, "09:00"), (-9, "08:00")),
        gate("MI1", "intraday", (-1, "12:30"), (-1, "10:30")),
        gate("MI2", "intraday", (-1, "15:00"), (-1, "10:30")),
        gate("check-first", "preliminary-check", (-1, "17:00")),
        gate("check-before-MSD1", "preliminary-check", (-1, "20:30")),
        gate("MI3", "intraday", (0, "07:30"), (-1, "16:00"), 12),
        gate("pause-for-MI3", "continuous-pause", (0, "08:00"), (0, "07:10"), 12),
        gate("check-before-MSD2", "preliminary-check", (0, "09:30")),
        gate("MI4", "intraday", (0, "11:30"), (-1, "16:00"), 16),
        gate("pause-for-MI4", "continuous-pause", (0, "12:00"), (0, "11:10"), 16),
        gate("check-before-MSD3", "preliminary-check", (0, "13:30")),
        *BALANCING_AND_GUARANTEES,
    ],
}

TIDE = {
    "timetable": "current",
    "dispatch_priority": {
        **dict.fromkeys(["solar", "wind"], 1),
        **dict.fromkeys(["geothermal", "hydro", "biomass"], 2),
        "cogeneration": 3,
        **dict.fromkeys(["pumped-hydro", "storage", "thermal", "gas-turbine"], 4),
        **dict.fromkeys(["consumption", "other"], 4),
    },
    "nominations": {
        "minutes": 15,
        "opens": moment(-1, "13:00"),
        "gate_lead_minutes": 57,
        "group_by": "zone",
        "grouped_sides": ["injection"],
        "ungrouped_types": ["UVI", "UVE"],
        "implicit_nominations": True,
        "order_of_cuts": [["UnAP", "UVZ"], ["UVN", "UAS"]],
        "within_tier": "pro-rata",
        "stretches_zero": True,
    },
    "pce": {"cct_on_every_account": False},
    "auctions": {
        "day_ahead_minutes": [15, 30, 60],
        "intraday_minutes": [15],
        "steps": 4,
        "blocks": 50,
        "quantity_decimals": 3,
        "day_ahead_prices": {"floor_eur": -500, "cap_eur": 4000},
        "intraday_prices": {"floor_eur": -9999, "cap_eur": 9999},
        "conventional_price_eur": 400,
        "time_limit_seconds": 600,
        "ties": "in-turn",
        "decimals_without_note": 3,
    },
    "continuous": {"minutes": [15, 60], "opens": moment(-1, "15:30"), "gate_lead_minutes": 60},
    "fees": {"day_ahead_eur": "0", "intraday_eur": "0", "pce_eur": "0"},
    "late_payment": {"penalty_basis_points": 100, "interest_basis_points_a_year": 200},
}

CHANGES_TO_TIDE = {
    "tide": {},
    "tide-hourly": {"auctions": {"day_ahead_minutes": [60]}},
    "tide-2026": {
        "auctions": {
            "day_ahead_prices": {"floor_eur": -600},
            "ties": "pro-rata",
            "decimals_without_note": 1,
        }
    },
    "tide-consultation": {
        "pce": {"cct_on_every_account": True},
        "nominations": {
            "grouped_sides": ["injection", "withdrawal"],
            "order_of_cuts": [["UnAP"], ["UVZ"], ["UVN", "UAS"]],
            "within_tier": "priority",
        },
        "auctions": {"intraday_minutes": [15, 30, 60], "quantity_decimals": 1},
    },
    "hourly-2021": {
        "nominations": {
            "minutes": 60,
            "group_by": "portfolio",
            "grouped_sides": ["injection", "withdrawal"],
            "ungrouped_types": [],
            "implicit_nominations": False,
            "order_of_cuts": [],
            "within_tier": "latest-first",
        },
        "auctions": {"day_ahead_minutes": [60], "intraday_minutes": [60], "blocks": 0},
        "continuous": {"minutes": [60]},
    },
}


def ran_under(base, overrides):
    rules = merged(merged(TIDE, CHANGES_TO_TIDE[base]), overrides)
    return {"gates": TIMETABLES[rules["timetable"]], **rules}


def store_rules(apps, schema_editor):
    rulebooks = apps.get_model("timetable", "Rulebook").objects
    for pk, base, overrides in list(rulebooks.values_list("pk", "base", "overrides")):
        rulebooks.filter(pk=pk).update(stored_rules=ran_under(base, overrides))


class Migration(migrations.Migration):
    dependencies = [("timetable", "0002_catch_up")]

    operations = [
        migrations.AddField(
            model_name="rulebook",
            name="stored_rules",
            field=markets.timetable.models.StoredRulesField(default=dict, editable=False),
            preserve_default=False,
        ),
        migrations.RunPython(store_rules, migrations.RunPython.noop),
    ]
