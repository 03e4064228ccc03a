"""Answers that a browser saves as a file."""

from typing import TypeVar

from django.http import HttpResponse, HttpResponseBase
from django.utils.http import content_disposition_header

from routing_app import exchange

Response = TypeVar("Response", bound=HttpResponseBase)


def as_download(response: Response, filename: str) -> Response:
    response["Content-Disposition"] = str(content_disposition_header(True, filename))
    return response


def download(content: bytes, name: str, kind: str) -> HttpResponse:
    """`kind` is one of the exports' formats, and the file's ending."""
    return as_download(HttpResponse(content, exchange.MEDIA_TYPES[kind]), f"{name}.{kind}")
