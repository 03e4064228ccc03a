"""The URL table. LoginRequiredMiddleware guards everything in it but the sign-in page."""

from django.contrib import admin
from django.contrib.auth import views as auth
from django.urls import include, path

urlpatterns = [
    path("", include("routing_app.urls.areas")),
    path("areas/<int:area_id>/plans/", include("routing_app.urls.plans")),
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
