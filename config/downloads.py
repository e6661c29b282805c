"""What the download area offers of a flow day's results, in this order."""

from markets.common.portal.contributions import ResultFileSource
from markets.timetable.panels import timetable_file

RESULT_FILES: tuple[ResultFileSource, ...] = (
    timetable_file,
)
