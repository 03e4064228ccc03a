"""The question of how many vans of each type to own."""

from routing_app.forms.review.costing import CostingForm
from routing_app.forms.review.questions.question import QuestionForm
from routing_app.models import EditConflict


class ChooseFleetForm(QuestionForm):
    title = "Choose the fleet"
    guide = (
        "The search plans the whole week with more and fewer of each type of van at each depot, "
        "and keeps the fleet with which the week costs least. A van that must go out, or that a "
        "box names, is kept. It works in the background, and then costs the week."
    )

    def summary(self) -> str:
        return "The cheapest fleet"

    def save(self) -> None:
        if self.area.live_id:
            self.scenario = self.area
        else:
            super().save()
        costing = CostingForm({}, area=self.scenario, user=self.user)
        if not costing.is_valid():
            raise EditConflict(costing.non_field_errors()[0])
        costing.save(chooses_fleet=True)
        if not self.scenario.vans.filter(owning_cost__gt=0).exists():
            self.notes.append("No van has a cost to own per week, so owning fewer saves nothing.")
