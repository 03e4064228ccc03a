// How every map looks. It is quiet and pale, so that boxes and rounds stand out on it.
// routing_app/maps/kinds.py says what each kind is, and from which zoom it shows.

export const LAND = "#f3f1ea";
export const TYPEFACE = '"Segoe UI", Roboto, "Helvetica Neue", "Noto Sans", Arial, sans-serif';
const WATER = "#b3d4e8";

// In the order of painting.
export const AREAS = {
  works: { fill: "#ece9e6" },
  sea: { fill: WATER },
  grass: { fill: "#e2ebd2" },
  park: { fill: "#d5e7c4" },
  wood: { fill: "#c6ddb8" },
  pitch: { fill: "#c4e0c2" },
  sand: { fill: "#f2e9c9" },
  water: { fill: WATER },
  building: { fill: "#e1dcd2", edge: "#cdc6b9" },
};

// `widths` are pixels at zooms 10, 13, 15, 17 and 19. A line with a `casing` has it once it is wide
// enough, and until then is all in its `thin` colour. Later lines lie on earlier ones.
export const WIDTH_ZOOMS = [10, 13, 15, 17, 19];
export const LINES = {
  stream: { colour: WATER, widths: [0.5, 0.7, 1.2, 2.2, 5] },
  river: { colour: WATER, widths: [1, 2, 4, 9, 24] },
  ferry: { colour: "#6f9fc4", widths: [0.8, 1, 1.3, 1.6, 2], dashes: [6, 5] },
  path: { colour: "#c9c0ae", widths: [0.5, 0.5, 0.7, 1, 1.6], dashes: [3, 2.5] },
  closed: { colour: "#eae9ee", casing: "#c9c7cd", thin: "#dcd8d0", widths: [0.4, 0.6, 1.6, 6, 20] },
  service: { colour: "#fff", casing: "#d6d1c6", thin: "#dbd7cd", widths: [0.4, 0.5, 1.1, 4, 14] },
  street: { colour: "#fff", casing: "#cbc5b8", thin: "#d2cdc1", widths: [0.4, 0.9, 3.4, 10, 32] },
  tertiary: { colour: "#fff", casing: "#bdb6a6", thin: "#c6bfb0", widths: [0.6, 2.3, 5.2, 13, 38] },
  secondary: { colour: "#fdf6d3", casing: "#d0c08a", thin: "#d9cb9a", widths: [0.9, 2.8, 6, 14, 42] },
  primary: { colour: "#fde9b0", casing: "#d6b56c", thin: "#e3c47e", widths: [1.3, 3.3, 7, 15, 44] },
  trunk: { colour: "#fbdba4", casing: "#d3a560", thin: "#e4b772", widths: [1.6, 3.5, 7, 15, 44] },
  motorway: { colour: "#f8c99b", casing: "#cf9660", thin: "#e3a870", widths: [1.9, 3.8, 7.5, 16, 46] },
  siding: { colour: "#c5c3c1", widths: [0.4, 0.5, 0.7, 1.1, 2] },
  tram: { colour: "#b4b1b6", widths: [0.5, 0.6, 0.8, 1.1, 1.8] },
  rail: { colour: "#a3a2a5", widths: [0.7, 1.1, 1.7, 2.6, 4], sleepers: "#fff" },
};
export const LINK_WIDTH = 0.62; // Of its road's.
export const CASED_FROM_WIDTH = 2.1;
export const ONE_WAY = { from: 16, colour: "#8b8fa0", apart: 110 };

// Earlier ones get their room first. `size` is in pixels, and grows a little close up.
const STREET = { size: 11, colour: "#474c59", along: true };
const WATER_NAME = { size: 11.5, colour: "#3d6f94", font: "italic", halo: "#dcebf4" };
export const LABELS = {
  driven: { ...STREET, size: 9.5, colour: "#16181c", font: "600", beside: 10 },
  city: { size: 17, colour: "#2c313d", font: "700", to: 15 },
  town: { size: 14, colour: "#353b48", font: "700", to: 16 },
  suburb: { size: 11.5, colour: "#646a7a", font: "600", capitals: true, to: 16.5, room: 14 },
  motorway: { ...STREET, from: 12 },
  trunk: { ...STREET, from: 12 },
  primary: { ...STREET, from: 12 },
  station: { size: 11, colour: "#44558c", font: "600", square: true },
  secondary: { ...STREET, from: 13 },
  river: { ...WATER_NAME, along: true, from: 12 },
  quarter: { size: 11, colour: "#6d7280", font: "600", to: 17, room: 10 },
  tertiary: { ...STREET, from: 13.5 },
  water_name: WATER_NAME,
  park_name: { size: 11, colour: "#476f3c", font: "italic", halo: "#e6f0dc" },
  street: { ...STREET, size: 10.5, from: 14.5 },
  closed: { ...STREET, size: 10, colour: "#686c77", from: 16 },
  service: { ...STREET, size: 10, colour: "#686c77", from: 16.5 },
  number: { size: 8.5, colour: "#6f685b", halo: "#ebe7df", room: 1, apart: 70 },
};
