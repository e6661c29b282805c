"""What the download area offers of a flow day's results, in this order."""

from guarantees.accounts.views.accounts import pce_files
from markets.auctions.pipe.notifications import auction_notifications
from markets.auctions.queries.figures import auction_figures
from markets.auctions.views.panels import auction_files
from markets.balancing.pipe.notifications import balancing_notifications
from markets.balancing.queries.totals import total_figures
from markets.balancing.views.contributions import balancing_files
from markets.common.portal.contributions import ResultFileSource
from markets.continuous.panels import trades_file
from markets.messaging.pipe.views import notification_files
from markets.positions.gme.queries import FigureSource
from markets.positions.gme.views import gme_files
from markets.positions.views.results import ledger_files
from markets.timetable.panels import timetable_file
from nominations.views.entsoe import entsoe_files
from nominations.views.results import rectified_file
from settlement.statements.panels import settlement_files

RESULT_FILES: tuple[ResultFileSource, ...] = (
    rectified_file,
    entsoe_files,
    auction_files,
    ledger_files,
    trades_file,
    pce_files,
    balancing_files,
    settlement_files,
    notification_files,
    gme_files,
    timetable_file,
)

# What the markets cleared here, to be written in GME's formats.
OWN_FIGURES: tuple[FigureSource, ...] = (auction_figures, total_figures)

# The markets whose results come as PIPE files of `BidNotification`.
PIPE_NOTIFICATIONS = (auction_notifications, balancing_notifications)
