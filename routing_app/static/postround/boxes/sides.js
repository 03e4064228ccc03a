// The boxes whose side is unknown, taken one after another.

export class SideQueue {
  waiting = [];

  // In the table's order, so that a filter narrows the work.
  start(boxes) {
    this.waiting = boxes.filter((box) => "side_unknown" in box.attention).map((box) => box.id);
    return this.waiting[0];
  }

  // Leaves out some boxes that are settled or skipped, and gives the next one.
  pass(ids) {
    this.waiting = this.waiting.filter((id) => !ids.includes(id));
    return this.waiting[0];
  }

  // Those that an undo has unsettled again.
  putBack(ids) {
    this.waiting = [...new Set([...ids, ...this.waiting])];
    return this.waiting[0];
  }
}
