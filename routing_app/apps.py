"""The app's name in Django's admin."""

from django.apps import AppConfig


class RoutingAppConfig(AppConfig):
    name = "routing_app"
    verbose_name = "Rounds"
