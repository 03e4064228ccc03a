// A pin on the map that is kept in step with a form's latitude and longitude.

export class Pin {
  constructor(map, form, { draggable = true, onDrag = () => {} } = {}) {
    this.map = map;
    this.fields = [form.elements.lat, form.elements.lon];
    const icon = L.divIcon({ className: "pin", iconSize: [24, 24], iconAnchor: [12, 29] });
    this.marker = L.marker([0, 0], { icon, draggable, keyboard: false, zIndexOffset: 1000 });
    this.marker.on("dragend", () => {
      this.moveTo(this.marker.getLatLng());
      onDrag();
    });
    for (const field of this.fields) field.addEventListener("change", () => this.follow());
    for (const field of this.fields) field.addEventListener("input", (event) => this.takePair(event));
    this.follow();
  }

  // A pasted "latitude, longitude" fills both fields. The server reads the other notations.
  takePair({ target, inputType }) {
    const pair = target.value.match(/^[\s(]*(-?\d+\.\d+)\s*[,;\s]\s*(-?\d+\.\d+)[\s)]*$/);
    if (!pair || inputType !== "insertFromPaste") return;
    [this.fields[0].value, this.fields[1].value] = pair.slice(1);
    this.follow();
    if (this.position) this.map.panInside(this.position, { padding: [60, 60] });
  }

  // Null unless both fields hold plain degrees. The server reads the other notations.
  get position() {
    const [lat, lon] = this.fields.map((field) => Number(field.value.replace(",", ".") || NaN));
    return Math.abs(lat) <= 90 && Math.abs(lon) <= 180 ? [lat, lon] : null;
  }

  follow() {
    if (this.position) this.marker.setLatLng(this.position).addTo(this.map);
  }

  moveTo(point) {
    const { lat, lng } = point.wrap();
    [this.fields[0].value, this.fields[1].value] = [lat.toFixed(6), lng.toFixed(6)];
    this.follow();
  }

  remove() {
    this.marker.remove();
  }
}
