"use strict";
// Names come from users' files, so they reach the page through textContent only.

const data = JSON.parse(document.getElementById("map-data").textContent);
const map = L.map("map", {
  renderer: L.canvas({ tolerance: 4 }),
  attributionControl: false,
  scrollWheelZoom: false,
  zoomSnap: 0.1,
  maxZoom: 17,
});
const layers = new Map(); // in drawing order, from the bottom
const MOST_OFF_ROAD_AT_FIRST = 2000; // more would hide the plan
const MOST_RINGS_AT_FIRST = 300;
const markers = new Map();
const number = (value) =>
  value.toLocaleString("en", value < 10 ? { maximumSignificantDigits: 2 } : { maximumFractionDigits: 0 });
const counted = (value, one, many = `${one}s`) => `${number(value)} ${number(value) === "1" ? one : many}`;
const daily = data.areFlows ? " a day" : "";
const batteries = (points) => counted(points, "empty battery", "empty batteries") + daily;
const traffic = (count) => counted(count, data.areFlows ? "truck" : "driver") + daily;

function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

function unpack(steps) {
  const points = [];
  for (let index = 0, lat = 0, lon = 0; index < steps.length; index += 2) {
    lat += steps[index];
    lon += steps[index + 1];
    points.push([lat / data.scale, lon / data.scale]);
  }
  return points;
}

function withDetails(shape, title, lines) {
  const content = () =>
    element(
      "div",
      { className: "details" },
      element("b", { textContent: title }),
      ...lines().filter(Boolean).map((line) => element("div", { textContent: line })),
    );
  return shape.bindTooltip(content, { sticky: true, opacity: 1 }).bindPopup(content)
    .on("popupopen", () => shape.closeTooltip());
}

function key(style, text) {
  return element("div", { className: "key" }, element("span", { style }), element("span", {}, text));
}

function addLayer(id, { label, count, colour, on, build, keys = [] }) {
  const box = element("input", { type: "checkbox", id: `layer-${id}`, checked: on, onchange: redraw });
  const swatch = colour ? [element("span", { className: "swatch", style: `background: ${colour}` })] : [];
  const total = count === undefined ? [] : [element("span", { className: "count" }, number(count))];
  const row = element("label", {}, box, ...swatch, label, ...total);
  document.getElementById("layers").prepend(element("div", {}, row, ...keys));
  layers.set(id, { box, build, group: null });
}

function redraw() {
  for (const layer of layers.values()) layer.group?.remove();
  for (const layer of layers.values()) {
    if (layer.box.checked) (layer.group ??= L.featureGroup(layer.build())).addTo(map);
  }
}

function addDemand() {
  const most = data.demand.cells.reduce((top, [points]) => Math.max(top, points), 0);
  const opacity = (points) => 0.08 + (0.6 * Math.log(Math.max(points, 1))) / Math.log(Math.max(most, 2));
  const least = data.demand.cells.reduce((low, [points]) => Math.min(low, points), most);
  addLayer("demand", {
    label: "Demand by H3 cell",
    on: false,
    keys: [...new Set([least, most])].filter(Boolean).map((points) =>
      key(`height: 11px; background: #5e3c99; opacity: ${opacity(points)}`, batteries(points)),
    ),
    build: () =>
      data.demand.cells.map(([points, outline]) =>
        withDetails(
          L.polygon(unpack(outline), { stroke: false, fillColor: "#5e3c99", fillOpacity: opacity(points) }),
          batteries(points),
          () => [`in this cell of resolution ${data.demand.resolution}`],
        ),
      ),
  });
}

function addRoads() {
  const colours = ["#cdd1d8", "#b0b7c0", "#939ca8", "#747e8c", "#4d5765"];
  const weights = [0.9, 1.5, 2.2, 3, 4.5];
  const classes = data.roads
    .map((roads, index) => ({ ...roads, colour: colours[index], weight: weights[index] }))
    .filter((roads) => roads.lines.length);
  const lines = classes.map((roads) =>
    L.polyline(roads.lines.map(unpack), { color: roads.colour, weight: roads.weight, interactive: false }),
  );
  addLayer("roads", {
    label: "Roads by truck flow",
    on: true,
    keys: classes.map((roads) =>
      key(
        `height: ${Math.max(roads.weight, 1)}px; background: ${roads.colour}`,
        roads.from ? `${traffic(roads.from)} or more` : "other roads",
      ),
    ),
    build: () => lines,
  });
  return L.featureGroup(lines).getBounds();
}

function addOffRoad() {
  const { count, places, colour } = data.offRoad;
  if (!count) return;
  const radius = (drivers) => 1.2 + 2.3 * Math.sqrt(drivers / places[0][2]);
  addLayer("off-road", {
    label: places.length < count ? `Off the roads (the busiest ${number(places.length)})` : "Off the roads",
    count,
    colour,
    on: count <= MOST_OFF_ROAD_AT_FIRST,
    build: () =>
      places.map(([lat, lon, drivers, km]) =>
        withDetails(
          L.circleMarker([lat, lon], { radius: radius(drivers), color: colour, weight: 1, fillOpacity: 0.15 }),
          "The map may lack a road here",
          () => [`${counted(drivers, "driver")}, ${number(km)} km off the roads`],
        ),
      ),
  });
}

function addGaps() {
  const worst = data.gaps[0]?.properties.drivers_stranded;
  const style = ({ properties }) => {
    const share = Math.sqrt(properties.drivers_stranded / worst);
    return { color: data.gapColour, weight: 0.8 + 4.5 * share, opacity: 0.55 + 0.45 * share };
  };
  addLayer("gaps", {
    label: data.hiddenGaps ? `Gaps (${number(data.hiddenGaps)} more not shown)` : "Gaps",
    count: data.gaps.length,
    colour: data.gapColour,
    keys: data.gaps.length > 1 ? [key(`height: 4px; background: ${data.gapColour}`, "wider strands more")] : [],
    on: true,
    build: () =>
      [...data.gaps].reverse().map((gap) =>
        withDetails(L.geoJSON(gap, { style }), `Gap ${gap.properties.rank}`, () => [
          `${traffic(gap.properties.drivers_stranded)} stranded`,
          `${number(gap.properties.length_km)} km that no candidate bridges`,
        ]),
      ),
  });
}

function addPlan(plan) {
  const radius = plan.count > 3000 ? 2.2 : plan.count > 700 ? 3 : 4.5;
  const style = plan.existing
    ? { radius: 3.5, color: plan.colour, weight: 1.5, fillColor: "#fff", fillOpacity: 1 }
    : { radius, color: "#fff", weight: radius / 5, fillColor: plan.colour, fillOpacity: 1 };
  const isPartial = plan.stations.length < plan.count;
  addLayer(plan.id, {
    ...plan,
    label: isPartial ? `${plan.label} (the busiest ${number(plan.stations.length)})` : plan.label,
    build: () =>
      plan.stations.map(([lat, lon, id, name, rank, charges, plugs]) => {
        const marker = withDetails(L.circleMarker([lat, lon], style), name ?? id, () => [
          name && id,
          rank ? `${plan.label}, rank ${number(rank)}` : plan.label,
          `${counted(charges, "charge")} a day${plan.under ? ` under the ${plan.under} plan` : ""}`,
          `needs ${counted(plugs, "plug")}`,
        ]);
        markers.set(`${plan.id}/${id}`, marker);
        return marker;
      }),
  });
}

function addSteady({ model, scenarios, count, stations }) {
  const style = { radius: count > 300 ? 4 : 7, color: "#111111", weight: 1.3, fillOpacity: 0 };
  addLayer(":steady", {
    label: "In nearly every scenario",
    count,
    on: count <= MOST_RINGS_AT_FIRST,
    keys: [key("width: 11px; height: 11px; border: 1.5px solid #111111; border-radius: 50%", model)],
    build: () =>
      stations.map(([lat, lon, id, name, chosen]) => {
        const marker = withDetails(L.circleMarker([lat, lon], style), name ?? id, () => [
          name && id,
          `${model} builds it in ${chosen} of ${counted(scenarios, "scenario")}`,
        ]);
        markers.set(`:steady/${id}`, marker);
        return marker;
      }),
  });
}

function addCities() {
  const group = L.layerGroup().addTo(map);
  map.on("zoomend", function place() {
    group.clearLayers();
    const taken = [];
    for (const [lat, lon, name] of data.cities) {
      const point = map.project([lat, lon]);
      if (taken.some((other) => Math.abs(other.x - point.x) < 110 && Math.abs(other.y - point.y) < 45)) continue;
      taken.push(point);
      const icon = L.divIcon({ className: "city", html: element("span", {}, name), iconSize: [0, 0] });
      L.marker([lat, lon], { icon, interactive: false, keyboard: false }).addTo(group);
    }
  });
}

function showPlace({ lat, lon, plan, station }) {
  layers.get(plan ?? "gaps").box.checked = true;
  redraw();
  map.setView([lat, lon], Math.max(map.getZoom(), 7), { animate: false });
  markers.get(`${plan}/${station}`)?.openPopup();
  map.getContainer().scrollIntoView({ block: "center" });
}

addDemand();
const bounds = addRoads();
addOffRoad();
addGaps();
if (data.steady?.count) addSteady(data.steady);
[...data.plans].reverse().forEach(addPlan);
addCities();
map.fitBounds(bounds, { padding: [16, 16] });
L.control.scale({ imperial: false }).addTo(map);
redraw();

// The wheel zooms once the map has been clicked; until then it scrolls the page.
map.on("focus", () => map.scrollWheelZoom.enable()).on("blur", () => map.scrollWheelZoom.disable());
for (const button of document.querySelectorAll("button.place")) {
  button.onclick = () => showPlace(button.dataset);
}
