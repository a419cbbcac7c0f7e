"use strict";
// Sets of stations as objects, and what the map says of one.

function siteOf(index) {
  const [station_id, lat, lon, name, town_km, place] = data.sites[index];
  const [town, state, road] = data.places[place];
  return { station_id, lat, lon, name, town, town_km, state, road };
}

function stationsOf({ columns, rows }) {
  return rows.map(([index, ...facts]) => ({
    ...siteOf(index),
    ...Object.fromEntries(columns.map((column, at) => [column, facts[at]])),
  }));
}

const nameOf = ({ name, station_id }) => (data.ownSiteNames.includes(name) ? translated(name) : (name ?? station_id));

function placeOf({ town, town_km, state, road, road_counted }) {
  const near = town_km > data.inTownKm ? say("{km} km from {town}", { km: number(Math.round(town_km)), town }) : town;
  return [near, state, road, road_counted === false && say("no count")].filter(Boolean).join(" · ");
}

function stationLines(station, plan) {
  const { name, station_id, rank, first_phase, charges_per_day, plugs, grid_kw } = station;
  const charges = charges_per_day != null && say("{what} a day", { what: counted(charges_per_day, "charge") });
  return [
    name && station_id,
    placeOf(station),
    rank ? say("{plan}, rank {rank}", { plan: plan.label, rank: number(rank) }) : plan.label,
    first_phase && say("from phase {phase}", { phase: first_phase }),
    charges && plan.under ? say("{charges} under the {plan} plan", { charges, plan: plan.under }) : charges,
    plugs != null && say("needs {plugs}", { plugs: counted(plugs, "plug") }),
    grid_kw && `${number(grid_kw)} kW`,
    first_phase && plugs != null && !("fast_plugs" in station) && say("(in the last phase)"),
  ];
}

function details(title, lines) {
  const rows = lines.filter(Boolean).map((line) => element("div", {}, line));
  return element("div", { className: "details" }, element("b", {}, title), ...rows);
}

function withDetails(shape, title, lines) {
  const content = () => details(title, lines());
  return shape.bindTooltip(content, { sticky: true, opacity: 1 }).bindPopup(content)
    .on("popupopen", () => shape.closeTooltip());
}
