from django.urls import path

from markets.balancing.api import inputs, views

_ENDPOINTS = {
    "balancing-offers": inputs.Offers,
    "technical-data": inputs.TechnicalData,
    "balancing-needs": inputs.Needs,
    "balancing-awards": inputs.Awards,
    "secondary-energy": inputs.SecondaryEnergy,
    "balancing-commands": views.Commands,
    "balancing-results": views.Results,
    "balancing-corrections": views.Corrections,
    "binding-programmes": views.Programmes,
    "balancing-statements": views.Statements,
    "balancing-sessions": views.Sessions,
    "msd-totals": views.MsdTotals,
    "mb-totals": views.MbTotals,
}

urlpatterns = [path(f"{name}/", view.as_view(), name=name) for name, view in _ENDPOINTS.items()]
urlpatterns.append(
    path(
        "balancing-commands/<int:id>/withdraw/",
        views.WithdrawCommand.as_view(),
        name="withdraw-balancing-command",
    )
)
