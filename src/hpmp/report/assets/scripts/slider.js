"use strict";
// The slider and the layers' ticks, which move the map, its heading and the figures above it together.

const slider = document.getElementById("slider");

function chooseTrack(track, start = track.start) {
  view.track = track;
  document.getElementById(`track-${track.id}`).checked = true;
  Object.assign(slider, { max: track.stops.length - 1, hidden: track.stops.length < 2 });
  slider.value = start;
  showStop();
}

function showStop() {
  const [stop, before] = [view.track.stops[slider.value], view.plan];
  const plan = planNamed(stop.plan ?? view.track.plan);
  Object.assign(view, { stop, plan, built: null });
  if (before) layers.get(before.id).box.checked = false;
  layers.get(plan.id).box.checked = true;
  for (const each of new Set([before ?? plan, plan])) forgetMarks(each);
  slider.setAttribute("aria-valuetext", stopLabel());
  followTicks();
}

function forgetMarks(plan) {
  const layer = layers.get(plan.id);
  layer.group?.remove();
  layer.group = null;
  layer.total.textContent = number((plan === view.plan && view.stop.lastRank) || setOf(plan).count);
  layer.legend.replaceChildren(...phaseKeys([...shownOf(plan).values()]));
}

// If only other plans are ticked than the slider's, the slider goes to the first of them.
function followTicks() {
  const [first] = tickedPlans();
  if (first && first !== view.plan) {
    const track = data.tracks.find(({ id }) => id === "plans");
    return chooseTrack(track, track.stops.findIndex(({ plan }) => plan === first.id));
  }
  view.steady = null;
  redraw();
  showHeading();
  showSaving();
  updatePopup();
}

const stopLabel = () =>
  view.stop.label ?? say("{plan}: the first {n}", { plan: view.plan.label, n: counted(view.stop.lastRank, "station") });

function showHeading() {
  const plans = tickedPlans();
  const names = plans.map((plan, at) => (at ? plan.label : stopLabel()));
  if (isTicked(STEADY)) names.push(data.steady.title);
  if (!names.length && isTicked(EXISTING)) names.push(data.existing.label);
  const [first = say("No stations shown"), ...others] = names;
  const also = others.length ? [element("small", {}, say("Also shown: {layers}", { layers: others.join(", ") }))] : [];
  document.getElementById("stop-label").replaceChildren(first, ...also);

  const alone = isTicked(STEADY) ? data.steady : isTicked(EXISTING) && data.existing;
  const figures = plans.length
    ? view.track.figures.map((title, at) => [title, view.stop.values[at]])
    : [[say("Stations"), number(alone ? alone.stations.count : 0)]];
  const figure = ([title, value]) => element("div", {}, element("b", {}, value), element("span", {}, title));
  document.getElementById("figures").replaceChildren(...figures.map(figure));
  showNote("stop-caution", plans.length && view.stop.caution);
  showNote("stop-note", plans.length && view.track.note);
}

function addSlider() {
  const choice = (track) => {
    const radio = { type: "radio", name: "track", id: `track-${track.id}` };
    return element("label", {}, element("input", { ...radio, onchange: () => chooseTrack(track) }), track.title);
  };
  document.getElementById("tracks").append(...data.tracks.map(choice));
  slider.oninput = showStop;
  chooseTrack(data.tracks[0]);
}
