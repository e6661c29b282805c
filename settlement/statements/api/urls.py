from django.urls import path

from settlement.statements.api import views

urlpatterns = [
    path(route, view.as_view(), name=name)
    for route, view, name in (
        ("settlement-lines/", views.Lines, "settlement-lines"),
        ("settlement-lines/file/", views.LinesFile, "settlement-lines-file"),
        ("settlement-lines/<int:id>/", views.Line, "settlement-line"),
        ("settlement-weeks/", views.Weeks, "settlement-weeks"),
        ("settlement-dues/", views.Dues, "settlement-dues"),
        ("statements/", views.Statements, "statements"),
        ("statements/<int:id>/lines/", views.StatementLines, "statement-lines"),
        ("statements/<int:id>/file/", views.StatementFile, "statement-file"),
    )
]
