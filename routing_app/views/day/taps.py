"""The taps that the office must check."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from routing_app.day.calendar import Calendar
from routing_app.day.taps import checking
from routing_app.forms.day.taps import PlacingForm
from routing_app.forms.fields import whole_number
from routing_app.models import HeldTap
from routing_app.models.day.taps import HeldTapQuerySet
from routing_app.views.access import get_live_area
from routing_app.views.day.pages import day_page
from routing_app.wording import counted

_PAGE_SIZE = 100


def index(request: HttpRequest, area_id: int) -> HttpResponse:
    area = get_live_area(request, area_id)
    taps = HeldTap.objects.filter(area=area).select_related("van")
    if request.method == "POST":
        ticked = list(filter(None, map(whole_number, request.POST.getlist("tap"))))
        _settle(request, taps.filter(pk__in=ticked[:_PAGE_SIZE]))
        return redirect("held-taps", area.pk)
    is_dismissed = "dismissed" in request.GET
    dismissed = taps.filter(state=HeldTap.State.DISMISSED).reverse()
    pages = Paginator(dismissed if is_dismissed else taps.waiting(), _PAGE_SIZE)
    page = pages.get_page(request.GET.get("page"))
    return day_page(
        request,
        Calendar(area),
        "records",
        "held_taps",
        page=page,
        is_dismissed=is_dismissed,
        has_dismissed=dismissed.exists(),
    )


def _settle(request: HttpRequest, taps: HeldTapQuerySet) -> None:
    planner = request.user.get_username()
    if not taps:
        messages.warning(request, "Tick the taps first.")
    elif "dismiss" in request.POST:
        messages.success(request, f"Dismissed {counted(checking.dismiss(taps, planner), 'tap')}.")
    else:
        refusals = [why for tap in taps if (why := checking.place(tap, planner).refusal)]
        if placed := len(taps) - len(refusals):
            messages.success(request, f"Placed {counted(placed, 'tap')}.")
        if refusals:
            stay = f"{counted(len(refusals), 'tap')} cannot be placed as sent."
            messages.error(request, f"{stay} {refusals[0]}")


def place(request: HttpRequest, area_id: int, tap_id: int) -> HttpResponse:
    area = get_live_area(request, area_id, edit=True)
    tap, calendar = get_object_or_404(area.held_taps, pk=tap_id), Calendar(area)
    form = PlacingForm(request.POST or None, calendar, tap)
    if form.is_valid():
        receipt = checking.place(tap, request.user.get_username(), **form.changes())
        if receipt.is_new:
            messages.success(request, "The tap is placed.")
            return redirect("held-taps", area.pk)
        form.add_error(None, receipt.refusal or "It was placed meanwhile. Correct its record.")
    return day_page(request, calendar, "records", "held_tap", form=form, tap=tap)
