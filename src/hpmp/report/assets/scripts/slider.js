"use strict";
// The slider, which moves the map and the figures above it together.

const slider = document.getElementById("slider");
const view = { track: null, plan: null, name: "", stations: [], isWhole: true };

function chooseTrack(track) {
  view.track = track;
  Object.assign(slider, { max: track.stops.length - 1, hidden: track.stops.length < 2 });
  slider.value = track.start;
  showStop();
}

function showStop() {
  const { track } = view;
  const stop = track.stops[slider.value];
  const plan = data.plans.find(({ id }) => id === (stop.plan ?? track.plan));
  const set = stop.stations ?? plan.stations;
  const stations = stationsOf(set).filter(({ rank }) => !stop.lastRank || rank <= stop.lastRank);
  const name = stop.lastRank ? `first-${stop.lastRank}` : stop.name;
  if (view.plan) Object.assign(layers.get(view.plan.id).box, { checked: false });
  for (const each of new Set([view.plan ?? plan, plan])) setStations(each, each === plan ? stations : null);
  layers.get(plan.id).box.checked = true;
  layers.get(plan.id).total.textContent = number(stop.lastRank ?? set.count);
  Object.assign(view, { plan, stations, isWhole: set.rows.length === set.count });
  view.name = [data.study, plan.id, name].filter(Boolean).join("-");
  redraw();

  const label = stop.label ?? say("{plan}: the first {n}", { plan: plan.label, n: counted(stop.lastRank, "station") });
  document.getElementById("stop-label").textContent = label;
  slider.setAttribute("aria-valuetext", label);
  const figure = (title, at) => element("div", {}, element("b", {}, stop.values[at]), element("span", {}, title));
  document.getElementById("figures").replaceChildren(...track.figures.map(figure));
  document.getElementById("partial").hidden = view.isWhole;
  for (const button of document.querySelectorAll("#saving button")) button.disabled = !view.isWhole;
}

function setStations(plan, stations) {
  const layer = layers.get(plan.id);
  plan.shown = stations;
  layer.group?.remove();
  layer.group = null;
  layer.total.textContent = number(plan.stations.count);
  layer.legend.replaceChildren(...phaseKeys(stations ?? []));
}

function addSlider() {
  const choice = (track, at) => {
    const radio = { type: "radio", name: "track", id: `track-${track.id}`, checked: !at };
    return element("label", {}, element("input", { ...radio, onchange: () => chooseTrack(track) }), track.title);
  };
  document.getElementById("tracks").append(...data.tracks.map(choice));
  slider.oninput = showStop;
  chooseTrack(data.tracks[0]);
}
