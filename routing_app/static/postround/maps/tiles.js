// Fetches the street map's tiles as views need them, and keeps the latest.

import { ask } from "../page.js";
import { decodeLayers } from "./drawing/shapes.js";

const LAST_LEVEL = 15; // As in routing_app/maps/street_map.py.
const MOST_KEPT = 300;
const PATIENCE = 400; // Milliseconds that tiles which have come wait for the rest.

export class Tiles {
  // onChange(error) is called when there is more to paint.
  constructor({ address, stamp }, onChange) {
    Object.assign(this, { address, stamp, onChange, kept: new Map(), waiting: new Set() });
  }

  // The layers that are here for a view. Those of a coarser tile stand in for one that is not.
  layersIn(view) {
    const level = Math.min(Math.max(Math.floor(view.zoom) - 1, 0), LAST_LEVEL);
    const size = (256 * view.scale) / 2 ** level;
    const span = (from, length) => {
      const [first, last] = [Math.max(Math.floor(from / size), 0), Math.min((from + length) / size, 2 ** level - 1)];
      return Array.from({ length: Math.floor(last) - first + 1 }, (_, at) => first + at);
    };
    const found = new Set();
    for (const x of span(view.left, view.width)) {
      for (const y of span(view.top, view.height)) {
        this.fetch(`${level}/${x}/${y}`);
        let layers;
        for (let up = 0; up <= level && !layers; up++) layers = this.kept.get(`${level - up}/${x >> up}/${y >> up}`);
        if (layers) found.add(layers);
      }
    }
    return [...found].flat();
  }

  async fetch(key) {
    const here = this.kept.get(key);
    if (here) return this.keep(key, here);
    if (this.waiting.has(key) || Date.now() < this.restUntil) return;
    this.waiting.add(key);
    // The server reads the map for the first tile. More requests meanwhile would only tie it up.
    const url = `${this.address}${key}.json?${this.stamp}`;
    const answer = await (this.first ? this.first.then(() => ask(url)) : (this.first = ask(url)));
    this.waiting.delete(key);
    if (answer.layers) this.keep(key, decodeLayers(answer.layers));
    else this.restUntil = Date.now() + 5 * PATIENCE;
    const tell = () => {
      this.timer = clearTimeout(this.timer);
      this.onChange(answer.error);
    };
    if (this.waiting.size) this.timer ??= setTimeout(tell, PATIENCE);
    else tell();
  }

  keep(key, layers) {
    this.kept.delete(key);
    this.kept.set(key, layers);
    if (this.kept.size > MOST_KEPT) this.kept.delete(this.kept.keys().next().value);
  }
}
