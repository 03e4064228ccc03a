"""Version 1 of the API: who gets in, how bodies are read, and how refusals are worded."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib.auth.decorators import login_not_required, login_required
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.urls import URLPattern
from ninja import NinjaAPI, Swagger, errors
from ninja.operation import Operation
from ninja.parser import Parser
from ninja.security import HttpBearer
from pydantic_core import from_json

from routing_app.api import (
    areas,
    boxes,
    costing,
    coverage,
    day,
    fleet,
    plans,
    records,
    review,
    rounds,
    scenarios,
    search,
    traffic,
)
from routing_app.api.answers import Refused
from routing_app.models import EditConflict, Token

_DESCRIPTION = """\
Make a token on the API tokens page, and send it as `Authorization: Bearer TOKEN`.
A token has its owner's role in each area: a viewer may only GET, and no role gives 404.
Positions are WGS 84 degrees. Times of day are seconds after local midnight."""


class BearerToken(HttpBearer):
    def authenticate(self, request: HttpRequest, token: str) -> User | None:
        if user := Token.owner(token):
            request.user = user
        return user


class _StrictJson(Parser):
    """Unlike Python's reader, it refuses NaN, halves of a character and very deep nesting."""

    def parse_body(self, request: HttpRequest) -> Any:
        return from_json(request.body, allow_inf_nan=False)


def _token_or_sign_in(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    """The reference is for people in a browser, and for programs that generate a client."""

    @wraps(view)
    def guarded(request: HttpRequest, **arguments: Any) -> HttpResponse:
        return (view if BearerToken()(request) else login_required(view))(request, **arguments)

    return guarded


class _Api(NinjaAPI):
    def get_openapi_operation_id(self, operation: Operation) -> str:
        """Without the module's name, as generated clients name their methods after it."""
        return operation.view_func.__name__


api = _Api(
    title="Postround",
    version="1",
    description=_DESCRIPTION,
    urls_namespace="api-v1",
    auth=BearerToken(),
    parser=_StrictJson(),
    docs=Swagger(settings={"validatorUrl": None}),  # Or it shows the address to an outside service.
    docs_decorator=_token_or_sign_in,  # type: ignore[arg-type]
)
api.add_router("/areas", areas.router, tags=["Areas"])
api.add_router("/areas", boxes.router, tags=["Boxes"])
api.add_router("/areas", fleet.router, tags=["Depots and vans"])
api.add_router("/areas", traffic.router, tags=["Traffic"])
api.add_router("/areas", plans.router, tags=["Plans"])
api.add_router("/areas", rounds.router, tags=["Plans"])
api.add_router("/areas", day.router, tags=["The week and records"])
api.add_router("/areas", records.router, tags=["The week and records"])
api.add_router("/areas", coverage.router, tags=["Review"])
api.add_router("/areas", review.router, tags=["Review"])
api.add_router("/areas", scenarios.router, tags=["Scenarios"])
api.add_router("/areas", costing.router, tags=["Scenarios"])
api.add_router("/areas", search.router, tags=["Search"])


def _refusal(status: int, detail: str, by_field: dict | None = None) -> JsonResponse:
    return JsonResponse({"detail": detail, "errors": by_field or {}}, status=status)


@api.exception_handler(Refused)
def _refused(request: HttpRequest, error: Refused) -> HttpResponse:
    return _refusal(error.status, error.detail, error.errors)


@api.exception_handler(errors.ValidationError)
def _wrong_shape(request: HttpRequest, error: errors.ValidationError) -> HttpResponse:
    by_field: dict[str, list[str]] = {}
    for fault in error.errors:
        place = [str(step) for step in fault["loc"][2:]] or [str(fault["loc"][-1])]
        by_field.setdefault(place[0], []).append(f"{fault['msg']}.")
    return _refused(request, Refused.of_fields(by_field))


@api.exception_handler(errors.HttpError)
def _unreadable(request: HttpRequest, error: errors.HttpError) -> HttpResponse:
    return _refusal(error.status_code, f"The body is not valid JSON: {error.__cause__}.")


@api.exception_handler(errors.AuthenticationError)
def _no_token(request: HttpRequest, error: Exception) -> HttpResponse:
    response = _refusal(401, "Send a valid token in the header 'Authorization: Bearer TOKEN'.")
    response["WWW-Authenticate"] = "Bearer"
    return response


@api.exception_handler(PermissionDenied)
def _forbidden(request: HttpRequest, error: Exception) -> HttpResponse:
    return _refusal(403, str(error))


@api.exception_handler(Http404)
def _not_found(request: HttpRequest, error: Exception) -> HttpResponse:
    return _refusal(404, "There is no such thing, or you have no role in its area.")


@api.exception_handler(EditConflict)
def _conflict(request: HttpRequest, error: Exception) -> HttpResponse:
    return _refusal(409, str(error))


urls = api.urls
for _route in urls[0]:
    # The token is checked instead. The bare root is no route of ours, so it stays behind sign-in.
    if isinstance(_route, URLPattern) and _route.name != "api-root":
        login_not_required(_route.callback)
