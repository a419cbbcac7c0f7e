"use strict";
// Finding a town or a station by its name, whatever its case and accents.

const MOST_TOWNS_FOUND = 4;
const MOST_FOUND = 10;
const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
let townIndex, siteIndex;

function matches(query) {
  const words = plain(query).split(/[\s,]+/).filter(Boolean);
  if (!words.length) return [];
  const entry = (title, more, ...place) => ({ title, more, place, text: plain(`${title} ${more}`) });
  const siteEntry = (site) => {
    const found = entry(nameOf(site), placeOf(site), site.lat, site.lon, { site });
    return { ...found, id: site.station_id, text: `${found.text} ${plain(site.station_id)}` };
  };
  townIndex ??= data.base.towns.map(([lat, lon, name, state]) => entry(name, data.base.stateNames[state] ?? "", lat, lon));
  siteIndex ??= data.sites.map((_, index) => siteEntry(siteOf(index)));
  const hasAll = ({ text }) => words.every((word) => text.includes(word));
  const [whole, shown] = [words.join(" "), new Set(view.stations.map(({ station_id }) => station_id))];
  const closeness = ({ title }) => (plain(title) === whole) + plain(title).startsWith(words[0]);
  const towns = townIndex.filter(hasAll).sort((a, b) => closeness(b) - closeness(a));
  const sites = siteIndex.filter(hasAll).sort((a, b) => shown.has(b.id) - shown.has(a.id));
  return [...towns.slice(0, Math.max(MOST_TOWNS_FOUND, MOST_FOUND - sites.length)), ...sites].slice(0, MOST_FOUND);
}

function addSearch() {
  const [search, found] = ["search", "found"].map((id) => document.getElementById(id));
  const offer = ({ title, more, place }) => {
    const onclick = () => {
      found.hidden = true;
      showPlace(...place);
      if (!place[2]) map.openPopup(details(title, [more]), place);
    };
    return element("button", { type: "button", onclick }, title, element("small", {}, more));
  };
  search.oninput = () => {
    const offers = matches(search.value).map(offer);
    found.replaceChildren(...(offers.length ? offers : [element("p", {}, say("Nothing found"))]));
    found.hidden = !search.value.trim();
  };
  search.parentElement.onkeydown = ({ key, target }) => {
    if (key === "Enter" && target === search) found.querySelector("button")?.click();
    if (key === "ArrowDown") (target === search ? found.firstElementChild : target.nextElementSibling)?.focus();
    if (key === "ArrowUp") (target.previousElementSibling ?? search).focus();
    if (key === "Escape") found.hidden = true;
  };
  document.addEventListener("click", ({ target }) => search.parentElement.contains(target) || (found.hidden = true));
}
