from django.urls import path
from django.views.decorators.debug import sensitive_post_parameters

from markets.registry.views import delegations, links, margins, tokens, units, users

app_name = "registry"

urlpatterns = [
    path("units/<day:day>/", units.UnitsView.as_view(), name="units"),
    path("portfolios/<day:day>/", units.PortfoliosView.as_view(), name="portfolios"),
    path("margins/<day:day>/", margins.MarginsView.as_view(), name="margins"),
    path(
        "margins/<day:day>/template/",
        margins.MarginsTemplateView.as_view(),
        name="margins_template",
    ),
    path(
        "margins/<day:day>/units/<str:code>/",
        margins.UnitMarginsView.as_view(),
        name="unit_margins",
    ),
    path("link-limits/<day:day>/", links.LinkLimitsView.as_view(), name="link_limits"),
    path("delegations/", delegations.DelegationsView.as_view(), name="delegations"),
    path("delegations/<int:pk>/accept/", delegations.AcceptView.as_view(), name="accept"),
    path("delegations/<int:pk>/decline/", delegations.DeclineView.as_view(), name="decline"),
    path("delegations/<int:pk>/end/", delegations.EndView.as_view(), name="end"),
    path("users/", sensitive_post_parameters("password")(users.UsersView.as_view()), name="users"),
    path("users/<int:pk>/role/", users.RoleView.as_view(), name="role"),
    path("users/<int:pk>/deactivate/", users.DeactivateView.as_view(), name="deactivate"),
    path("users/<int:pk>/reactivate/", users.ReactivateView.as_view(), name="reactivate"),
    path("tokens/", tokens.TokensView.as_view(), name="tokens"),
    path("tokens/<int:pk>/revoke/", tokens.RevokeView.as_view(), name="revoke"),
]
