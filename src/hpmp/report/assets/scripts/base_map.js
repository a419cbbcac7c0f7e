"use strict";
// The map, with its land, its borders and the names of its states and towns.

L.Browser.retina = true; // so that the canvas is sharp on paper too
const map = L.map("map", {
  renderer: L.canvas({ tolerance: 4 }),
  attributionControl: false,
  scrollWheelZoom: false,
  zoomSnap: 0.1,
  maxZoom: 17,
  maxBounds: data.base.box,
});
const LETTER_PX = 6.5;
const PX_PER_TOWN = 16000; // of the map's area

function unpack(steps) {
  const points = [];
  for (let index = 0, lat = 0, lon = 0; index < steps.length; index += 2) {
    lat += steps[index];
    lon += steps[index + 1];
    points.push([lat / data.scale, lon / data.scale]);
  }
  return points;
}

// On the same canvas as the rest, since Chromium prints a canvas with no see-through parts.
function addGround() {
  const shared = { interactive: false, smoothFactor: 0.6 };
  const { box, land, stateLines, borders } = data.base;
  L.rectangle(box, { ...shared, stroke: false, fillColor: "#dde9f1", fillOpacity: 1 }).addTo(map);
  if (land.length) {
    const style = { color: "#b5c9d6", weight: 0.6, fillColor: "#fbfaf6", fillOpacity: 1 };
    L.polygon(land.map((ring) => [unpack(ring)]), { ...shared, ...style }).addTo(map);
  }
  L.polyline(stateLines.map(unpack), { ...shared, color: "#d6c3ab", weight: 0.9, dashArray: "4 2" }).addTo(map);
  L.polyline(borders.map(unpack), { ...shared, color: "#b49c80", weight: 1.2 }).addTo(map);
}

// The largest towns in view come first, and a name is left out where it would touch another.
function addNames() {
  const group = L.layerGroup().addTo(map);
  map.on("moveend", () => {
    group.clearLayers();
    const [view, size, taken] = [map.getBounds(), map.getSize(), []];
    const write = ([lat, lon, name], className, margin) => {
      const { x, y } = map.latLngToContainerPoint([lat, lon]);
      const width = LETTER_PX * name.length;
      const left = className === "state" ? x - 0.55 * width : x;
      const box = L.bounds([left - margin, y - 16 - margin], [left + width + 8 + margin, y + margin]);
      if (left < 0 || left + width + 8 > size.x || y < 16 || taken.some((other) => other.overlaps(box))) return false;
      taken.push(box);
      const icon = L.divIcon({ className, html: element("span", {}, name), iconSize: [0, 0] });
      return L.marker([lat, lon], { icon, interactive: false, keyboard: false }).addTo(group);
    };
    let room = Math.max((size.x * size.y) / PX_PER_TOWN, 8);
    const towns = data.base.towns.filter(([lat, lon]) => view.contains([lat, lon]));
    for (const town of towns) if (write(town, "town", 9) && --room <= 0) break;
    const pxPerDegree = size.x / (view.getEast() - view.getWest());
    for (const state of data.base.states) {
      const isWide = state[3] * pxPerDegree > 0.6 * LETTER_PX * state[2].length;
      if (isWide && view.contains(state.slice(0, 2))) write(state, "state", -5);
    }
  });
}
