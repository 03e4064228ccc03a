"""The job that closes past dates, so that no page has many to catch up on."""

from django_tasks import task

from routing_app.day.closing import close_dates
from routing_app.models import Logbook


@task
def close_past_dates() -> None:
    for logbook in Logbook.objects.exclude(open_from=None).select_related("area__road_map"):
        close_dates(logbook.area)
