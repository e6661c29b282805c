from django.urls import path

from settlement.statements.views import overview, statements

app_name = "statements"

urlpatterns = [
    path("", overview.Overview.as_view(), name="overview"),
    path("lines/<int:pk>/", overview.LineView.as_view(), name="line"),
    path("dues/", statements.DuesView.as_view(), name="dues"),
    path("statements/", statements.StatementsView.as_view(), name="statements"),
    path("statements/<int:pk>/", statements.StatementView.as_view(), name="statement"),
    path("statements/<int:pk>.<slug:file_format>", statements.StatementFile.as_view(), name="file"),
]
