"""The usual questions, each of which changes a scenario in one step."""

from routing_app.forms.review.questions.depots import CloseDepotForm
from routing_app.forms.review.questions.fleet import ChooseFleetForm
from routing_app.forms.review.questions.loads import DropDayForm, ScaleLoadsForm
from routing_app.forms.review.questions.question import QuestionForm
from routing_app.forms.review.questions.vans import SwapVansForm

# By the last part of their addresses.
QUESTIONS: dict[str, type[QuestionForm]] = {
    "drop-day": DropDayForm,
    "close-depot": CloseDepotForm,
    "scale-loads": ScaleLoadsForm,
    "swap-vans": SwapVansForm,
    "choose-fleet": ChooseFleetForm,
}
