from django.urls import path

from markets.continuous.views import actions, trading

app_name = "continuous"

urlpatterns = [
    path("<day:day>/", trading.TradingView.as_view(), name="trading"),
    path("<day:day>/cover/", actions.BookCover.as_view(), name="book_cover"),
    path("<day:day>/revoke/", actions.RevokeAll.as_view(), name="revoke_all"),
    path("orders/<int:pk>/", actions.OrderView.as_view(), name="order"),
    path("orders/<int:pk>/revoke/", actions.Revoke.as_view(), name="revoke"),
    path("orders/<int:pk>/hibernate/", actions.Hibernate.as_view(), name="hibernate"),
    path("orders/<int:pk>/wake/", actions.Wake.as_view(), name="wake"),
]
