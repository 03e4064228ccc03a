"""A form that is sent twice acts once, and both requests get the same answer.

Django masks the CSRF token anew for each page, so the token, the address and the values together
name one sending of one form. Only a browser's latest act is remembered: a user who has done
something else since, and then goes back to send the same values, means it.
"""

import hashlib
import json
import time
from collections.abc import Callable
from datetime import timedelta
from typing import Any, TypeVar

from django.conf import settings
from django.db import connection
from django.http import HttpRequest, HttpResponse
from django.utils import timezone

from routing_app.middleware import Handler
from routing_app.models import Sending
from routing_app.views.errors import error_answer

_REMEMBERED = timedelta(days=1)
_PATIENCE_SECONDS = 120
_POLL_SECONDS = 0.05
_UNANSWERED = "Its first sending has not finished. Open the page again to see if it was saved."

_View = TypeVar("_View", bound=Callable[..., Any])


def exempt(view: _View) -> _View:
    """For a view that is asked often, and to which a repeat does no harm."""
    view.may_repeat = True  # type: ignore[attr-defined]
    return view


class ActOnce:
    """It stands outside the sessions and messages, so that their cookies are in the answer.

    It holds no lock and no transaction while the view works.
    """

    def __init__(self, get_response: Handler) -> None:
        self.get_response = get_response

    def __call__(self, request: Any) -> HttpResponse:
        request.act = None

        def note_writes(execute: Callable, sql: str, *arguments: Any) -> Any:
            if request.act and sql.startswith(("INSERT", "UPDATE", "DELETE")):
                request.act.has_written = True
            return execute(sql, *arguments)

        with connection.execute_wrapper(note_writes):
            response = self.get_response(request)
        if request.act:
            request.act.finish(response)
        return response

    def process_view(self, request: Any, view: Callable, *_: Any) -> HttpResponse | None:
        if request.method != "POST" or hasattr(view, "may_repeat"):
            return None
        # The API has neither of these, and the CSRF check refuses a page that lacks one.
        cookie = request.COOKIES.get(settings.CSRF_COOKIE_NAME)
        if not (cookie and _token(request)):
            return None
        act, deadline = _Act(request, cookie), time.monotonic() + _PATIENCE_SECONDS
        while time.monotonic() < deadline:
            sending, is_first = act.claim()
            if is_first:
                request.act = act
                return None
            if sending.answer is not None:
                return act.answer_of(sending)
            time.sleep(_POLL_SECONDS)
        return error_answer(request, 409, "This form was sent twice", _UNANSWERED)


def _token(request: HttpRequest) -> str:
    return request.POST.get("csrfmiddlewaretoken") or request.headers.get("X-CSRFToken", "")


class _Act:
    has_written = False

    def __init__(self, request: HttpRequest, cookie: str) -> None:
        files = []
        for name, uploads in request.FILES.lists():
            for upload in uploads:
                content = hashlib.file_digest(upload.file, "sha256")  # type: ignore[call-overload]
                files.append((name, upload.name, content.hexdigest()))
                upload.seek(0)
        is_json = request.content_type == "application/json"
        values = request.body if is_json else list(request.POST.lists())
        self.sent = repr((cookie, _token(request), request.get_full_path(), values, files)).encode()
        self.key = hashlib.sha256(self.sent).hexdigest()
        self.browser = hashlib.sha256(cookie.encode()).hexdigest()

    def claim(self) -> tuple[Sending, bool]:
        self.sending, is_first = Sending.objects.get_or_create(
            key=self.key, defaults={"browser": self.browser}
        )
        return self.sending, is_first

    def finish(self, response: HttpResponse) -> None:
        """A request that stored nothing, such as a refusal or a preview, may be tried again."""
        own = Sending.objects.filter(key=self.key)
        if not self.has_written or response.status_code >= 400 or response.streaming:
            own.delete()
            return
        head = [response.status_code, dict(response.headers), response.cookies.output(header="")]
        answer = json.dumps(head).encode() + b"\n" + response.content
        own.update(answer=self._masked(answer, self.sending))
        earlier = Sending.objects.filter(browser=self.browser, answer__isnull=False)
        old = Sending.objects.filter(began_at__lt=timezone.now() - _REMEMBERED)
        (earlier | old).exclude(key=self.key).delete()

    def answer_of(self, sending: Sending) -> HttpResponse:
        head, content = self._masked(bytes(sending.answer or b""), sending).split(b"\n", 1)
        status, headers, cookies = json.loads(head)
        response = HttpResponse(content, status=status, headers=headers)
        response.cookies.load(cookies)
        return response

    def _masked(self, answer: bytes, sending: Sending) -> bytes:
        """An answer may show a new password or token, so it opens only with the request itself.

        Masking it a second time gives it back.
        """
        size = len(answer)
        mask = hashlib.shake_256(self.sent + sending.began_at.isoformat().encode()).digest(size)
        return (int.from_bytes(answer) ^ int.from_bytes(mask)).to_bytes(size)
