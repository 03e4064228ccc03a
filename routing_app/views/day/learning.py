"""What the records propose, for the planner to accept."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from routing_app.day.calendar import Calendar
from routing_app.day.lessons import Lessons
from routing_app.forms.day.learning import LessonsForm
from routing_app.models import EditConflict
from routing_app.tasks.traffic import start_learning
from routing_app.views.access import get_live_area
from routing_app.views.day.pages import day_page, has_simulated
from routing_app.views.editing import done
from routing_app.wording import counted

_PAGE_SIZE = 100


def index(request: HttpRequest, area_id: int) -> HttpResponse:
    area = get_live_area(request, area_id)
    calendar = Calendar(area)
    lessons = Lessons(calendar)
    form = LessonsForm(request.POST or request.GET, lessons)
    if request.POST and form.is_valid():
        try:
            count = len(form.save(request.user))
        except EditConflict as conflict:
            messages.warning(request, str(conflict))
        else:
            said = f"Changed {counted(count, 'box', 'boxes')}. Undo reverses all of it."
            return done(request, area, said, tab="box-history")
    return day_page(
        request,
        calendar,
        "records",
        "learning",
        form=form,
        lessons=lessons,
        study=lessons.study,
        left_out=lessons.study.gaps.left_out.most_common(),
        boxes=area.boxes.filter(active=True).count(),
        page=Paginator(form.proposals, _PAGE_SIZE).get_page(request.GET.get("page")),
        is_simulated=has_simulated(area, lessons.first, lessons.last),
    )


@require_POST
def traffic(request: HttpRequest, area_id: int) -> HttpResponse:
    """The result waits on the Traffic page."""
    area = get_live_area(request, area_id)
    try:
        start_learning(area)
    except EditConflict as conflict:
        messages.error(request, str(conflict))
    return redirect("traffic", area.pk)
