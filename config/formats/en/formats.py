"""Django's English puts the month first and counts twelve hours. The market does neither."""

DATE_FORMAT = "j M Y"
DATETIME_FORMAT = "j M Y, H:i"
TIME_FORMAT = "H:i"
