"""The record of changes to boxes, and undoing them."""

from tests.app.town import BOX, ask, edit_box, selection, submit, upload, url, work


def everything(area):
    return [box.values() for box in area.boxes.all()]


def undo_latest(client, area):
    address = f"{url('box-history', area)}{area.box_changes.first().batch}/undo/"
    return ask(client, address, {}).json()


def test_history_names_who_changed_what(planner, town):
    """A box's history has the user, the file that it came from, and the values as text."""
    edit_box(planner, town, "G1", name="<b>New</b>")
    page = planner.get(url("box-history", town), {"search": "g1"})
    changes = [(change.username, change.action, change.source) for change in page.context["page"]]
    assert changes == [("planner", "changed", ""), ("planner", "added", "grid-town-boxes.csv")]
    assert "<del>Mill Street at Second Avenue</del> → &lt;b&gt;New" in page.text


def test_undo_a_delete(planner, town):
    """Deleted boxes come back whole, with their vans, hand edits and pickups."""
    red = town.vans.get(name="Red")
    edit_box(planner, town, "G3", vans=red.pk, posted_times="5pm", pickup="place 45.00003 7.004 0")
    before = everything(town)
    data = {"action": "delete", "boxes": selection(town.boxes.filter(ref__in=["G1", "G3"]))}
    answer = ask(planner, url("box-act", town), data).json()
    assert (answer["message"], town.boxes.count()) == ("Deleted 2 boxes.", 6)
    ask(planner, answer["undo"], {})
    work()
    assert everything(town) == before
    assert town.boxes.get(ref="G3").pickups.filter(by_hand=True).exists()
    assert town.box_changes.first().action == "restored"


def test_undo_an_import(planner, town):
    """Undoing an import removes what it added and puts back what it changed."""
    before = everything(town)
    table = upload("list.csv", "id,lat,lon\nG1,45.001,7.002\nNEW,45.002,7.003\n")
    submit(planner, url("box-import", town), {"file": table})
    assert everything(town) != before
    undo_latest(planner, town)
    assert everything(town) == before


def test_undo_never_overwrites_later_work(planner, town):
    """An undo is refused if the value has changed again, or the id is in use again."""
    edit_box(planner, town, "G1", name="First")
    first = f"{url('box-history', town)}{town.box_changes.first().batch}/undo/"
    edit_box(planner, town, "G1", name="Second")
    assert "G1 has been changed since" in ask(planner, first, {}).json()["error"]
    data = {"action": "delete", "boxes": selection(town.boxes.filter(ref="G2"))}
    undo = ask(planner, url("box-act", town), data).json()["undo"]
    submit(planner, url("box-new", town), BOX | {"ref": "G2"})
    assert "now a box with the id G2" in ask(planner, undo, {}).json()["error"]
    assert [box.name for box in town.boxes.all()[:2]] == ["Second", ""]
