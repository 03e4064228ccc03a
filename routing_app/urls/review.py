"""The addresses of an area's proposals."""

from django.urls import path

from routing_app.views.review import proposals, times

urlpatterns = [
    path("", proposals.index, name="review"),
    path("times/", times.create, name="retiming-new"),
    path("<int:proposal_id>/labels.<str:kind>", times.labels, name="proposal-labels"),
    path("<int:proposal_id>/", proposals.show, name="proposal"),
    path("<int:proposal_id>/progress/", proposals.progress, name="proposal-progress"),
    path("<int:proposal_id>/stop/", proposals.stop, name="proposal-stop"),
    path("<int:proposal_id>/cancel/", proposals.cancel, name="proposal-cancel"),
    path("<int:proposal_id>/accept/", proposals.accept, name="proposal-accept"),
    path("<int:proposal_id>/delete/", proposals.delete, name="proposal-delete"),
]
