"""All that lies under `/api/`."""

from django.urls import URLPattern, URLResolver, include, path, re_path

from markets.common.api import public

app_name = "api"

v1: list[URLPattern | URLResolver] = [
    path("schema/", public.OpenApiSchema.as_view(), name="schema"),
    path("docs/", public.docs, name="docs"),
    path("", include("nominations.api.urls")),
    path("", include("markets.auctions.api.urls")),
    path("", include("guarantees.accounts.api.urls")),
    path("", include("guarantees.cover.api.urls")),
    path("", include("settlement.statements.api.urls")),
    path("", include("markets.continuous.api.urls")),
    path("", include("markets.balancing.api.urls")),
    path("", include("settlement.imbalance.api.urls")),
    path("", include("markets.positions.api.urls")),
    path("", include("markets.positions.gme.api")),
    path("", include("markets.messaging.api.urls")),
    path("pipe/", include("markets.messaging.pipe.api")),
    path("", include("markets.messaging.webhooks.api")),
    path("", include("markets.registry.api.urls")),
    path("", include("markets.timetable.api.urls")),
]

urlpatterns = [
    path("v1/", include(v1)),
    re_path("", public.UnknownPath.as_view(), name="unknown"),
]
