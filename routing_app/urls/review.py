"""The addresses of an area's proposals."""

from django.urls import path

from routing_app.views import review

urlpatterns = [
    path("", review.index, name="review"),
    path("new/", review.create, name="proposal-new"),
    path("<int:proposal_id>/labels.<str:kind>", review.labels, name="proposal-labels"),
    path("<int:proposal_id>/", review.show, name="proposal"),
    path("<int:proposal_id>/progress/", review.progress, name="proposal-progress"),
    path("<int:proposal_id>/stop/", review.stop, name="proposal-stop"),
    path("<int:proposal_id>/cancel/", review.cancel, name="proposal-cancel"),
    path("<int:proposal_id>/accept/", review.accept, name="proposal-accept"),
    path("<int:proposal_id>/delete/", review.delete, name="proposal-delete"),
]
