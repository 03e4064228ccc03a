"""The URL table. LoginRequiredMiddleware guards all of it but sign-in, health and the phone."""

from django.contrib import admin
from django.contrib.auth import views as auth
from django.urls import include, path

from routing_app.api import v1
from routing_app.views import accounts, errors, health

handler400 = errors.bad_request
handler403 = errors.forbidden
handler404 = errors.not_found
handler500 = errors.server_error

urlpatterns = [
    path("", include("routing_app.urls.areas")),
    path("", include("routing_app.urls.search")),
    path("", include("routing_app.urls.driving")),
    path("areas/<int:area_id>/plans/", include("routing_app.urls.plans")),
    path("areas/<int:area_id>/", include("routing_app.urls.day")),
    path("areas/<int:area_id>/review/", include("routing_app.urls.review")),
    path("areas/<int:area_id>/costing/", include("routing_app.urls.costing")),
    path("areas/<int:area_id>/people/", accounts.people, name="people"),
    path(
        "areas/<int:area_id>/people/<int:grant_id>/remove/",
        accounts.remove_person,
        name="person-remove",
    ),
    path(
        "areas/<int:area_id>/accounts/<int:user_id>/reset/",
        accounts.reset_password,
        name="person-reset",
    ),
    path("tokens/", accounts.tokens, name="tokens"),
    path("tokens/<int:token_id>/revoke/", accounts.revoke_token, name="token-revoke"),
    path("api/v1/", v1.urls),
    path("health/", health.health, name="health"),
    path(
        "sign-in/", auth.LoginView.as_view(template_name="postround/sign_in.html"), name="sign-in"
    ),
    path("sign-out/", auth.LogoutView.as_view(), name="sign-out"),
    path(
        "password/",
        auth.PasswordChangeView.as_view(template_name="postround/password.html"),
        name="password",
    ),
    path(
        "password/changed/",
        auth.PasswordChangeDoneView.as_view(template_name="postround/password.html"),
        name="password_change_done",
    ),
    path("admin/", admin.site.urls),
]
