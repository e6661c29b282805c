from django.apps import AppConfig


class ApiConfig(AppConfig):
    name = "markets.common.api"
    verbose_name = "API"
