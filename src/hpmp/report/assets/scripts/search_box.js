"use strict";
// The search box and its list. The focus stays in the box, and the arrows move a mark down the list.

const MOST_FOUND = 30;

function addSearch() {
  const [search, found, offers, note] = ["search", "found", "offers", "found-note"].map((id) => document.getElementById(id));
  let [listed, marked] = [[], -1];

  const mark = (at) => {
    marked = at;
    [...offers.children].forEach((offer, own) => (offer.ariaSelected = own === at));
    if (at < 0) return search.removeAttribute("aria-activedescendant");
    search.setAttribute("aria-activedescendant", offers.children[at].id);
    const { offsetTop, offsetHeight } = offers.children[at]; // scrollIntoView would move the page too
    offers.scrollTop = Math.min(Math.max(offers.scrollTop, offsetTop + offsetHeight - offers.clientHeight), offsetTop);
  };
  const setOpen = (isOpen) => {
    found.hidden = !isOpen;
    search.ariaExpanded = isOpen;
    mark(-1);
  };
  const choose = ({ entry }, isByTouch) => {
    setOpen(false);
    popupOpener = search;
    if (entry.town) showTown(entry.town);
    else showSite(entry.site.site);
    if (isByTouch) focusPopup(); // or the phone's keyboard would cover the map
  };
  const offer = (match, at) => {
    const { entry, standing } = match;
    const lines = standing
      ? [element("small", {}, placeOf(entry.site)), element("small", { className: "standing" }, standing.words)]
      : [element("small", {}, [say("Town"), entry.town.state].filter(Boolean).join(" · "))];
    const className = standing && standing.kind !== STANDING.shown ? "unbuilt" : "";
    const onclick = ({ pointerType }) => choose(match, pointerType === "touch");
    return element("div", { id: `offer-${at}`, role: "option", className, onclick }, entry.title, ...lines);
  };
  const list = () => {
    const all = matches(search.value);
    listed = all.slice(0, MOST_FOUND);
    offers.replaceChildren(...listed.map(offer));
    const cut = say("The first {n} of {all}. Add a town or a state to narrow them.", { n: MOST_FOUND, all: number(all.length) });
    note.textContent = all.length > MOST_FOUND ? cut : all.length ? "" : say("Nothing found");
    setOpen(Boolean(search.value.trim()));
    offers.scrollTop = 0;
  };

  search.oninput = search.onclick = () => {
    list();
    found.scrollIntoView({ block: "nearest" });
  };
  search.onblur = () => setOpen(false);
  found.onmousedown = (event) => event.preventDefault(); // which would take the focus from the box
  search.onkeydown = (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    const isOurs = step || event.key === "Enter" || (event.key === "Escape" && !found.hidden);
    if (!isOurs || event.isComposing) return;
    event.preventDefault();
    if (event.key === "Escape") return setOpen(false);
    if (found.hidden) list();
    if (!listed.length) return;
    if (step) mark(Math.min(Math.max(marked + step, -1), listed.length - 1));
    else choose(listed[Math.max(marked, 0)]);
  };
}
