"""Django's Italian writes `09 Marzo 2026`. Notices write a day as the other messages do."""

DATE_FORMAT = "d/m/Y"
