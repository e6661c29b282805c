from django.urls import path

from markets.auctions.api import offers, results

urlpatterns = [
    path("auctions/", results.Auctions.as_view(), name="auctions"),
    path("auction-results/", results.AuctionResults.as_view(), name="auction-results"),
    path("auction-curves/", results.AuctionCurves.as_view(), name="auction-curves"),
    path("auction-what-ifs/", results.AuctionWhatIfs.as_view(), name="auction-what-ifs"),
    path("auction-statements/", offers.Statements.as_view(), name="auction-statements"),
    path("link-capacities/", results.LinkCapacities.as_view(), name="link-capacities"),
    path("offers/", offers.Offers.as_view(), name="offers"),
    path("offer-previews/", offers.OfferPreviews.as_view(), name="offer-previews"),
    path("offer-revocations/", offers.OfferRevocations.as_view(), name="offer-revocations"),
    path("offer-results/", offers.OfferResults.as_view(), name="offer-results"),
    path("predefined-offers/", offers.PredefinedOffers.as_view(), name="predefined-offers"),
]
