from django.urls import path

from markets.continuous.api import market, orders, stream

urlpatterns = [
    path("xbid-orders/", orders.Orders.as_view(), name="xbid-orders"),
    path("xbid-orders/<int:id>/", orders.OneOrder.as_view(), name="xbid-order"),
    path("xbid-orders/<int:id>/revoke/", orders.Revoke.as_view(), name="xbid-revoke"),
    path("xbid-orders/<int:id>/hibernate/", orders.Hibernate.as_view(), name="xbid-hibernate"),
    path("xbid-orders/<int:id>/wake/", orders.Wake.as_view(), name="xbid-wake"),
    path("xbid-baskets/", orders.Baskets.as_view(), name="xbid-baskets"),
    path("xbid-revocations/", orders.Revocations.as_view(), name="xbid-revocations"),
    path("xbid-books/", market.Books.as_view(), name="xbid-books"),
    path("xbid-feed/", market.Feed.as_view(), name="xbid-feed"),
    path("xbid-stream/", stream.Stream.as_view(), name="xbid-stream"),
    path("xbid-trades/", market.Trades.as_view(), name="xbid-trades"),
    path("xbid-bookings/", market.Bookings.as_view(), name="xbid-bookings"),
]
