from django.urls import path

from markets.registry.api import delegations, directory, links, tokens, units, users

urlpatterns = [
    path("me/", users.Me.as_view(), name="me"),
    path("operators/", directory.Operators.as_view(), name="operators"),
    path("zones/", directory.Zones.as_view(), name="zones"),
    path("links/", directory.Links.as_view(), name="links"),
    path("link-limits/", links.LinkLimits.as_view(), name="link_limits"),
    path("units/", units.Units.as_view(), name="units"),
    path("portfolios/", units.Portfolios.as_view(), name="portfolios"),
    path("margins/", units.Margins.as_view(), name="margins"),
    path("delegations/", delegations.Delegations.as_view(), name="delegations"),
    path("delegations/<int:id>/", delegations.OneDelegation.as_view(), name="delegation"),
    path("delegations/<int:id>/accept/", delegations.Accept.as_view(), name="accept_delegation"),
    path("delegations/<int:id>/decline/", delegations.Decline.as_view(), name="decline_delegation"),
    path("delegations/<int:id>/end/", delegations.End.as_view(), name="end_delegation"),
    path("users/", users.Users.as_view(), name="users"),
    path("users/<int:id>/", users.OneUser.as_view(), name="user"),
    path("tokens/", tokens.Tokens.as_view(), name="tokens"),
    path("tokens/<int:id>/revoke/", tokens.Revoke.as_view(), name="revoke_token"),
]
