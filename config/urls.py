from django.contrib import admin
from django.urls import include, path, register_converter

from config.desk import Desk
from config.frame import StatusView
from config.live.desk import DeskStream
from config.operations.health import health, ready
from config.operations.metrics import metrics
from markets.common.portal.converters import DayConverter
from markets.continuous.views.stream import TradingStream
from markets.positions.entsoe import transparency_api

register_converter(DayConverter, "day")

handler500 = "config.operations.outages.server_error"

urlpatterns = [
    path("", Desk.as_view(), name="desk"),
    path("status/", StatusView.as_view(), name="status"),
    path("stream/desk/", DeskStream.as_view(), name="desk_stream"),
    path("stream/xbid/<day:day>/", TradingStream.as_view(), name="trading_stream"),
    path("health/", health, name="health"),
    path("ready/", ready, name="ready"),
    path("metrics/", metrics, name="metrics"),
    path("account/", include("config.account.urls")),
    path("nominations/", include("nominations.urls")),
    path("pce/", include("guarantees.accounts.urls")),
    path("xbid/", include("markets.continuous.urls")),
    path("timetable/", include("markets.timetable.urls")),
    path("auctions/", include("markets.auctions.urls")),
    path("balancing/", include("markets.balancing.urls")),
    path("imbalance/", include("settlement.imbalance.urls")),
    path("positions/", include("markets.positions.urls")),
    path("gme/", include("markets.positions.gme.urls")),
    path("guarantees/", include("guarantees.cover.urls")),
    path("settlement/", include("settlement.statements.urls")),
    path("registry/", include("markets.registry.urls")),
    path("", include("markets.messaging.urls")),
    path("pipe/", include("markets.messaging.pipe.urls")),
    path("webhooks/", include("markets.messaging.webhooks.urls")),
    path("entsoe/api", transparency_api, name="transparency"),
    path("request/api/v1/", include("markets.positions.gme.results_api")),
    path("api/", include("config.api_urls")),
    path("admin/", admin.site.urls),
]
