// What a plan's markers say. Leaflet takes a string for HTML, so users' text goes in as text nodes.

export function node(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

export function coloured(made, colour) {
  made.style.setProperty("--van", colour);
  return made;
}

// Each entry is a heading and its lines, of which empty ones are left out.
export function card(entries) {
  const section = ([heading, ...lines]) =>
    node("section", "", node("b", "", heading), ...lines.filter(Boolean).map((line) => node("p", "", line)));
  return node("div", "plan-card", ...entries.map(section));
}

export function boxTitle({ box, name, kind = "box" }) {
  if (name) return kind === "box" ? `${name} (${box})` : `${name} (${kind} ${box})`;
  return `${kind[0].toUpperCase()}${kind.slice(1)} ${box}`;
}

export function pickupWords({ street, kerb, walk }) {
  const side = kerb ? `box on the ${kerb}` : "side of the street unknown";
  return `${street || "Unnamed road"}, ${side}, ${walk} walk`;
}

export function stopEntry(route, stop) {
  return [
    boxTitle(stop),
    stop.address,
    `${route.title}, stop ${stop.number}, at ${stop.time}${stop.posted && `, posted ${stop.posted}`}`,
    pickupWords(stop.pickup) + (stop.crossesStreet ? " across the street" : ""),
    stop.takes,
    stop.notes,
  ];
}

export function leftOutEntry(box, isMissed = true) {
  return [boxTitle(box), isMissed ? `Not served: ${box.reason}` : box.reason];
}

export function callWords(route, { time, until, after, betweenShifts }) {
  const what = betweenShifts ? "rests between shifts" : "unloads";
  return `${route.title} ${what} from ${time} to ${until}${after ? `, after stop ${after}` : ""}`;
}
