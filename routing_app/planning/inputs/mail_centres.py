"""Where each van takes its mail, when its own depot has no dispatch to put it on."""

from collections.abc import Sequence
from dataclasses import replace

from routing_app.planning.inputs.box import Box
from routing_app.planning.inputs.depot import Depot
from routing_app.planning.inputs.linking import linked
from routing_app.planning.inputs.van import Van


def with_mail_centres(boxes: Sequence[Box], vans: Sequence[Van]) -> list[Van]:
    """The vans, with a mail centre for each last depot that needs one and names none.

    It is where the mail of the van's first depot leaves. Failing that, it is the nearest place
    with dispatches among those of the depots that share boxes with it.
    """
    if not any(_leaves_from(van) for van in vans):
        return list(vans)
    sent = {}
    for group in linked(boxes, vans):
        places = [one for one in map(_leaves_from, group.vans) if one and one.dispatch_seconds]
        for van in group.vans:
            last = van.last_depot
            place = _leaves_from(van) or min(
                places, key=lambda one: one.metres_to(last.lat, last.lon), default=None
            )
            if place and place != last.mail_depot:
                role = "end_depot" if van.end_depot else "depot"
                sent[van.name] = replace(van, **{role: last.sending_to(place)})  # type: ignore[arg-type]
    return [sent.get(van.name, van) for van in vans]


def _leaves_from(van: Van) -> Depot | None:
    ends = (van.last_depot, van.depot)
    return next((one.mail_depot for one in ends if one.mail_centre or one.dispatch_seconds), None)
