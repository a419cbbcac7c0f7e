"use strict";
// Finding a town or a site by its name or id, whatever its case, accents and punctuation.

const wordsOf = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [];
const compact = (text) => wordsOf(text).join("");
const unpadded = (text) => text.replace(/^0+(?=.)/, ""); // spreadsheets drop an id's leading zeros
const SHORTEST_INSIDE = 3; // a shorter word, such as a state's code, must start a word
const CLOSENESS = { exact: 0, start: 1, inName: 2, elsewhere: 3 };
let searchIndex;

function searchEntry(title, state, others, own) {
  const code = Object.hasOwn(data.base.stateCodes, state) ? data.base.stateCodes[state] : "";
  const text = ` ${wordsOf([title, state, code, ...others].filter(Boolean).join(" ")).join(" ")}`;
  const suffixes = ["", compact(state ?? ""), code.toLowerCase()];
  return { title, name: compact(title), suffixes, text, ...own };
}

function townEntry([lat, lon, name, stateNumber]) {
  const state = data.base.stateNames[stateNumber];
  return searchEntry(name, state, [], { town: { lat, lon, name, state } });
}

function siteEntry(_, index) {
  const site = siteOf(index);
  const [id, roads] = [compact(site.station_id), (site.road ?? "").split(" / ").map(compact)];
  return searchEntry(nameOf(site), site.state, [site.town, site.road, ...roads, site.station_id], { site, id });
}

// Undefined if the entry does not match.
function closenessOf({ name, suffixes, text, id, town }, words, whole) {
  const isNamed = name && whole.startsWith(name) && suffixes.includes(whole.slice(name.length));
  if (isNamed || (id && unpadded(id) === unpadded(whole))) return CLOSENESS.exact;
  if (name.startsWith(whole)) return CLOSENESS.start;
  if (whole.length >= SHORTEST_INSIDE && id?.includes(whole)) return CLOSENESS.inName;
  if (!words.every((word) => text.includes(word.length < SHORTEST_INSIDE ? ` ${word}` : word))) return undefined;
  if (name.includes(words[0])) return CLOSENESS.inName;
  return town ? undefined : CLOSENESS.elsewhere; // a state's name should not list all its towns
}

// Exact names first, and unbuilt candidates after all else. Among equals, towns lead, the largest first.
function matches(query) {
  const [words, whole, found] = [wordsOf(query), compact(query), []];
  if (!words.length) return found;
  searchIndex ??= [...data.base.towns.map(townEntry), ...data.sites.map(siteEntry)];
  for (const entry of searchIndex) {
    const closeness = closenessOf(entry, words, whole);
    if (closeness === undefined) continue;
    const standing = entry.site && standingOf(entry.site.site);
    const kind = standing?.kind ?? -1;
    found.push({ entry, standing, order: [closeness !== CLOSENESS.exact, kind === STANDING.unbuilt, closeness, kind, standing?.station?.rank ?? 0] });
  }
  return found.sort((a, b) => a.order.reduce((lead, value, at) => lead || value - b.order[at], 0));
}
