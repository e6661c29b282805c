"""What the lower apps are handed of the higher ones."""

from config import downloads, reactions
from config.demo.living import next_cue
from config.documents import DOCUMENT_KINDS, DOCUMENT_TYPES, PIPE_ITEMS
from config.market_day import JOBS
from config.remedies import REMEDIES
from config.submission_kinds import SUBMISSION_KINDS
from guarantees.cover.queries.vat import vat_rates
from guarantees.cover.services.audit import missettled
from guarantees.cover.services.markets import GuaranteedCover
from markets.auctions.queries.sessions import amended_results
from markets.common.wiring import Wiring
from markets.messaging.webhooks.services import queue_deliveries
from markets.positions.queries import last_traded_days
from markets.registry.queries.fleet import codes_meant
from nominations.queries.programmes import hourly_programmes

WIRING = Wiring(
    jobs=JOBS,
    remedies=REMEDIES,
    document_kinds=DOCUMENT_KINDS,
    document_types=DOCUMENT_TYPES,
    submission_kinds=SUBMISSION_KINDS,
    pipe_items=PIPE_ITEMS,
    cover=GuaranteedCover,
    programmes=hourly_programmes,
    last_traded_days=last_traded_days,
    amended_results=amended_results,
    codes_meant=codes_meant,
    vat_rates=vat_rates,
    missettled=missettled,
    next_cue=next_cue,
    on_change_of_limits=reactions.ON_CHANGE_OF_LIMITS,
    on_change_of_rules=reactions.ON_CHANGE_OF_RULES,
    on_change_of_title=reactions.ON_CHANGE_OF_TITLE,
    on_move_of_gates=reactions.ON_MOVE_OF_GATES,
    on_suspension=reactions.ON_SUSPENSION,
    on_results=reactions.ON_RESULTS,
    on_corrected_check=reactions.ON_CORRECTED_CHECK,
    on_programmes=reactions.ON_PROGRAMMES,
    on_events=queue_deliveries,
    result_files=downloads.RESULT_FILES,
    own_figures=downloads.OWN_FIGURES,
    pipe_notifications=downloads.PIPE_NOTIFICATIONS,
)
