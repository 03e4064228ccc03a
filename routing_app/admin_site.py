"""Django's admin, for superusers alone: it shows every area, whatever the user's roles."""

from django.contrib import admin
from django.contrib.admin import apps
from django.http import HttpRequest


class Site(admin.AdminSite):
    def has_permission(self, request: HttpRequest) -> bool:
        return request.user.is_active and getattr(request.user, "is_superuser", False)


class Config(apps.AdminConfig):
    default_site = "routing_app.admin_site.Site"
