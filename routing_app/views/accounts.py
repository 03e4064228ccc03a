"""An area's people, a user's API tokens, and the answer to too many wrong passwords."""

from typing import cast

from django.conf import settings
from django.contrib import messages
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from routing_app.forms.accounts import GrantForm, TokenForm, random_password, resettable
from routing_app.models import Grant, Role, Token
from routing_app.views.access import get_live_area
from routing_app.views.editing import save_account


@never_cache
def people(request: HttpRequest, area_id: int) -> HttpResponse:
    area = get_live_area(request, area_id, admin=True)
    form = GrantForm(area, cast(User, request.user), request.POST or None)
    grant, newcomer = save_account(form, area), form.newcomer()
    if newcomer:
        form = GrantForm(area, form.granter, None)
    elif grant:
        messages.success(request, f"The role of {grant.user} is now {Role(grant.role).label}.")
        return redirect("people", area.pk)
    grants = Grant.objects.filter(area=area).select_related("user").order_by("user__username")
    context = {"area": area, "tab": "people", "form": form, "grants": grants, "newcomer": newcomer}
    context["resettable"] = resettable(area, request.user).values_list("pk", flat=True)
    return render(request, "postround/accounts/people.html", context)


@require_POST
def remove_person(request: HttpRequest, area_id: int, grant_id: int) -> HttpResponse:
    area = get_live_area(request, area_id, admin=True)
    grant = get_object_or_404(Grant, area=area, pk=grant_id)
    if grant.user == request.user:
        messages.error(request, "Only another admin can remove you.")
    else:
        grant.delete()
        messages.success(request, f"Removed {grant.user} from {area}.")
    return redirect("people", area.pk)


@require_POST
@never_cache
def reset_password(request: HttpRequest, area_id: int, user_id: int) -> HttpResponse:
    area, password = get_live_area(request, area_id, admin=True), random_password()
    account = get_object_or_404(resettable(area, request.user), pk=user_id)
    account.set_password(password)
    account.save(update_fields=["password"])
    back = "people" if Grant.objects.filter(area=area, user=account).exists() else "drivers"
    context = {"area": area, "tab": "people", "account": account, "password": password}
    return render(request, "postround/accounts/new_password.html", context | {"back": back})


@never_cache
def tokens(request: HttpRequest) -> HttpResponse:
    user, secret = cast(User, request.user), None
    form = TokenForm(request.POST or None)
    if form.is_valid():
        # Shown in this answer and not after a redirect, which would have to store it.
        secret, form = Token.issue(user, form.cleaned_data["name"]), TokenForm()
    context = {"form": form, "secret": secret, "tokens": Token.objects.filter(user=user)}
    return render(request, "postround/accounts/tokens.html", context)


@require_POST
def revoke_token(request: HttpRequest, token_id: int) -> HttpResponse:
    token = get_object_or_404(Token, user=request.user, pk=token_id)
    token.delete()
    messages.success(request, f"Revoked {token}.")
    return redirect("tokens")


def locked_out(request: HttpRequest, *_: object) -> HttpResponse:
    seconds = int(settings.AXES_COOLOFF_TIME.total_seconds())
    cause = f"Signing in with this name is paused. Try again in {seconds // 60} minutes."
    context = {"title": "Too many wrong passwords", "cause": cause}
    response = render(request, "postround/error.html", context, status=429)
    response["Retry-After"] = seconds
    return response
