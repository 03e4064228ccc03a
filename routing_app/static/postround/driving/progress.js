// Where the driver has got to: the server's records, with the phone's own taps laid over them.

const COLLECTIONS = ["emptied", "not_emptied"];

const stopId = (record) => `${record.collection}:${record.box}`;
const isStop = (halt) => halt.kind === "stop";
export const isCollection = (record) => COLLECTIONS.includes(record.outcome);

export class Progress {
  // `passed` are the ids of the breaks and depot calls that the driver has ticked off.
  constructor(round, records, taps, passed) {
    const standing = new Map(records.map((record) => [record.key, record]));
    for (const { van, entry } of taps) {
      if (van !== round.van || entry.round_date !== round.date) continue;
      if (entry.corrects) standing.delete(entry.corrects);
      else standing.set(entry.key, { ...entry, at: Date.parse(entry.at), is_own: true });
    }
    this.halts = round.halts;
    this.stops = round.halts.filter(isStop);
    this.passed = passed;
    this.records = [...standing.values()].filter((record) => this.stopOf(record));
    this.made = new Map(this.records.filter(isCollection).map((one) => [stopId(one), one]));
  }

  stopOf(record) {
    const isOf = (stop) => (isCollection(record) ? stop.id === stopId(record) : stop.box === record.box);
    return this.stops.find(isOf);
  }

  recordsOf(stop) {
    const isOf = (record) => (isCollection(record) ? stopId(record) === stop.id : record.box === stop.box);
    return this.records.filter(isOf);
  }

  // The stops in a row at one address, whose screens would otherwise look alike.
  rowOf(stop) {
    let [first, last] = [this.stops.indexOf(stop), this.stops.indexOf(stop)];
    while (this.stops[first - 1]?.title === stop.title) first -= 1;
    while (this.stops[last + 1]?.title === stop.title) last += 1;
    return this.stops.slice(first, last + 1);
  }

  get lastOwn() {
    return this.records.filter((record) => record.is_own).pop();
  }

  // A break or a call is also behind the driver once the stop after it is made.
  isDone(halt) {
    if (isStop(halt)) return this.made.has(halt.id);
    const following = this.halts.slice(this.halts.indexOf(halt)).find(isStop);
    return this.passed.includes(halt.id) || (following !== undefined && this.isDone(following));
  }

  // Back over the stops just jumped, or else onward. Stops skipped earlier come before the way home.
  get next() {
    const last = this.records.filter((record) => record.is_own && isCollection(record)).pop();
    let at = last ? this.stops.indexOf(this.stopOf(last)) : -1;
    while (at > 0 && !this.isDone(this.stops[at - 1])) at -= 1;
    const isJumped = at >= 0 && !this.isDone(this.stops[at]);
    const from = this.halts.indexOf(this.stops[isJumped ? at - 1 : at]) + 1;
    const isOpen = (halt) => halt.kind !== "end" && !this.isDone(halt);
    const isAhead = (halt) => isOpen(halt) && !(last && halt.kind === "start");
    const skipped = this.stops.find(isOpen);
    return this.halts.slice(from).find(isAhead) ?? skipped ?? this.halts[this.halts.length - 1];
  }
}

function named(label, stops) {
  const titles = stops.map((stop) => stop.title);
  const places = [...new Set(titles)].map((title) => {
    const boxes = titles.filter((other) => other === title).length;
    return boxes > 1 ? `${title} (${boxes} boxes)` : title;
  });
  return stops.length > 0 && `${label}: ${places.join("; ")}.`;
}

// Sentences on how the stops that are left differ between two rounds of one van and date.
export function changeBetween(old, round, records) {
  if (old?.van !== round.van || old.date !== round.date) return [];
  if (round.is_out) return old.is_out ? [] : ["The office has taken this van off the round."];
  const made = new Set(records.filter(isCollection).map(stopId));
  // A box that has been given another id is still the same stop.
  const idsNow = new Map(round.halts.filter(isStop).map((stop) => [stop.lasting_id, stop.id]));
  const oldHalts = old.halts.map((halt) => ({ ...halt, id: idsNow.get(halt.lasting_id) ?? halt.id }));
  const [before, after] = [oldHalts, round.halts].map((halts) =>
    halts.filter((halt) => isStop(halt) && !made.has(halt.id)),
  );
  const isIn = (stops) => (stop) => stops.some(({ id }) => id === stop.id);
  const isAt = (stop) => (other) => other.id === stop.id && `${other.to}` === `${stop.to}`;
  const [kept, still] = [before.filter(isIn(after)), after.filter(isIn(before))];
  const differ = (field) => kept.some((stop, at) => stop[field] !== still[at][field]);
  const depotNotes = (halts) => halts.filter((halt) => !isStop(halt)).map((halt) => halt.notes);
  return [
    ...new Set(depotNotes(round.halts).filter((note) => !depotNotes(old.halts).includes(note))),
    named("New for you", after.filter((stop) => !isIn(before)(stop))),
    named("No longer yours", before.filter((stop) => !isIn(after)(stop))),
    named("Moved", still.filter((stop) => stop.has_moved && !kept.some(isAt(stop)))),
    differ("id") ? "The order has changed." : differ("not_before") && "A posted time has changed.",
  ].filter(Boolean);
}
