"""The addresses of an area's coverage, proposals and scenarios."""

from django.urls import path

from routing_app.forms.review.questions import QUESTIONS
from routing_app.views.review import coverage, proposals, scenarios

urlpatterns = [
    path("", proposals.index, name="review"),
    path("coverage/", coverage.show, name="coverage"),
    path("homes/", coverage.import_homes, name="homes"),
    path("homes/remove/", coverage.remove_homes, name="homes-remove"),
    path("new/times/", proposals.create, {"kind": "times"}, name="propose-times"),
    path("new/boxes/", proposals.create, {"kind": "boxes"}, name="propose-boxes"),
    path("new/scenario/", scenarios.ask, name="scenario-new"),
    *(path(f"{name}/", scenarios.ask, {"question": name}, name=name) for name in QUESTIONS),
    path("scenario/", scenarios.show, name="scenario"),
    path("scenario/catch-up/", scenarios.catch_up, name="scenario-catch-up"),
    path("<int:proposal_id>/", proposals.show, name="proposal"),
    path("<int:proposal_id>/changes.<str:kind>", proposals.changes, name="proposal-changes"),
    path("<int:proposal_id>/progress/", proposals.progress, name="proposal-progress"),
    path("<int:proposal_id>/stop/", proposals.stop, name="proposal-stop"),
    path("<int:proposal_id>/cancel/", proposals.cancel, name="proposal-cancel"),
    path("<int:proposal_id>/try/", proposals.try_out, name="proposal-try"),
    path("<int:proposal_id>/delete/", proposals.delete, name="proposal-delete"),
]
