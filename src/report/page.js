// Highlights what is chosen, moves the map, and keeps its labels apart. It never writes markup.
"use strict";

const byId = (id) => document.getElementById(id);
const map = byId("map");
const HINT = "Choose a row or a fibre to see it here. Escape clears it.";
// Each role is a data attribute of a row's button, and a class of the things that it lists.
const ROLES = {
  route: "fibre", old: "fibre", down: "fibre", end: "site", dark: "site", off: "site", dropped: "link",
  shared: "stretch", struck: "disk",
};

const sites = [...map.querySelectorAll(".site")].map((node) => {
  const { e: x, f: y } = node.transform.baseVal[0].matrix;
  return { node, x, y, label: node.querySelector("text") };
});
const { x, y, width, height } = map.viewBox.baseVal;
const whole = { x: x + width / 2, y: y + height / 2, zoom: 1 };
let view = whole;
let chosen = null;
let marked = [];

const unitsPerPixel = () => Math.max(width / map.clientWidth, height / map.clientHeight) / view.zoom;
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** Gives each label the first free side of its site, the highlighted and the routers first. */
function placeLabels() {
  const scale = unitsPerPixel();
  const [right, bottom] = [map.clientWidth / 2, map.clientHeight / 2];
  const rank = ({ node }) => (node.matches(".end, .dark, .off") ? 0 : node.matches(".router") ? 1 : 2);
  const visible = sites
    .map((site) => ({ ...site, rank: rank(site), x: (site.x - view.x) / scale, y: (site.y - view.y) / scale }))
    .filter((site) => Math.abs(site.x) < right && Math.abs(site.y) < bottom)
    .sort((a, b) => a.rank - b.rank);
  const crowded = visible.length > 120;
  const dots = crowded ? visible.filter((site) => site.rank < 2) : visible;
  const taken = dots.map((site) => [site.x - 4, site.y - 4, site.x + 4, site.y + 4]);
  const isFree = ([l, t, r, b]) =>
    l > -right && r < right && t > -bottom && b < bottom &&
    !taken.some((box) => l < box[2] && r > box[0] && t < box[3] && b > box[1]);
  sites.forEach(({ label }) => label.classList.add("unplaced"));
  for (const site of visible) {
    const length = (site.rank === 2 ? 6.6 : 7.6) * site.label.textContent.length;
    const air = crowded && site.rank === 2 ? 22 : 0;
    const box = ([dx, dy]) => [site.x + dx - air, site.y + dy - 10 - air, site.x + dx + length + air, site.y + dy + 3 + air];
    const sides = [[9, 4], [-9 - length, 4], [-length / 2, -10], [-length / 2, 18]];
    const side = sides.find((one) => isFree(box(one)));
    if (!side) continue;
    taken.push(box(side));
    site.label.setAttribute("x", side[0] + length / 2);
    site.label.setAttribute("y", side[1]);
    site.label.setAttribute("text-anchor", "middle");
    site.label.classList.remove("unplaced");
  }
}

function look(next) {
  const zoom = clamp(next.zoom, 1, 256);
  view = zoom === 1 ? whole : { x: clamp(next.x, x, x + width), y: clamp(next.y, y, y + height), zoom };
  const [w, h] = [width / zoom, height / zoom];
  map.setAttribute("viewBox", `${view.x - w / 2} ${view.y - h / 2} ${w} ${h}`);
  map.style.setProperty("--pixel", unitsPerPixel());
  map.classList.toggle("zoomed", zoom > 1);
  placeLabels();
}

/** The whole map, unless the things are too small to make out on it. */
function viewOf(marks) {
  // A stretch or a disk is a place, whatever else it takes down.
  const places = marks.filter((node) => node.matches(".stretch, .disk"));
  const nodes = places.length && chosen.closest("#stretches, #disks") ? places : marks;
  const boxes = nodes.map((node) => {
    const site = node.matches(".site") && sites[node.id.slice("site".length)];
    return site ? { x: site.x, y: site.y, width: 0, height: 0 } : (node.querySelector(".line") ?? node).getBBox();
  });
  const extent = (start, size) =>
    boxes.reduce(([low, high], box) => [Math.min(low, box[start]), Math.max(high, box[start] + box[size])], [Infinity, -Infinity]);
  const [[left, right], [top, bottom]] = [extent("x", "width"), extent("y", "height")];
  const share = Math.max((right - left) / width, (bottom - top) / height);
  if (!nodes.length || share > 0.15 || !(map.matches(".dense") || nodes === places)) return whole;
  return { x: (left + right) / 2, y: (top + bottom) / 2, zoom: Math.min(0.4 / share, nodes === places ? 32 : 8) };
}

/** Shows a row's button or a fibre. Choosing it again, or nothing, clears the map. */
function choose(source) {
  for (const [node, role] of marked) node.classList.remove(role);
  if (chosen?.matches("button")) chosen.setAttribute("aria-pressed", "false");
  chosen = source === chosen ? null : source;
  const isRow = Boolean(chosen?.matches("button"));
  marked = chosen && !isRow ? [[chosen, "picked"]] : [];
  if (isRow) {
    chosen.setAttribute("aria-pressed", "true");
    marked = Object.entries(ROLES)
      .flatMap(([role, kind]) => (chosen.dataset[role]?.split(" ") ?? []).map((at) => [byId(kind + at), role]))
      .filter(([node]) => node);
  }
  for (const [node, role] of marked) node.classList.add(role);
  for (const key of byId("choice-key").children) key.hidden = !marked.some(([, role]) => key.matches(`.${role}`));
  byId("choice-key").hidden = !isRow;
  byId("heat-key").hidden = isRow;
  map.classList.toggle("choosing", isRow);
  byId("caption").textContent = isRow ? chosen.dataset.caption : (chosen?.querySelector("title").textContent ?? HINT);
  byId("caption").classList.toggle("hint", !chosen);
  look(isRow ? viewOf(marked.map(([node]) => node)) : view);
}

const zoomBy = (factor) => look({ ...view, zoom: view.zoom * factor });
const panBy = (dx, dy) => look({ ...view, x: view.x + dx * unitsPerPixel(), y: view.y + dy * unitsPerPixel() });
const KEYS = {
  "+": () => zoomBy(2),
  "=": () => zoomBy(2),
  "-": () => zoomBy(0.5),
  ArrowLeft: () => panBy(-60, 0),
  ArrowRight: () => panBy(60, 0),
  ArrowUp: () => panBy(0, -60),
  ArrowDown: () => panBy(0, 60),
};

let pointer = null;
map.addEventListener("pointerdown", (event) => (pointer = { x: event.clientX, y: event.clientY, moved: 0 }));
map.addEventListener("pointermove", (event) => {
  if (!event.buttons || !pointer) return;
  const [dx, dy] = [pointer.x - event.clientX, pointer.y - event.clientY];
  pointer = { x: event.clientX, y: event.clientY, moved: pointer.moved + Math.hypot(dx, dy) };
  if (view.zoom > 1) panBy(dx, dy);
});
map.addEventListener("click", (event) => {
  if (!(pointer?.moved > 4)) choose(event.target.closest(".fibre"));
});
map.addEventListener("keydown", (event) => {
  if (!Object.hasOwn(KEYS, event.key) || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  KEYS[event.key]();
});
document.addEventListener("click", (event) => {
  const button = event.target.closest("tr")?.querySelector("button");
  if (button) choose(button);
});
document.addEventListener("keydown", (event) => event.key === "Escape" && choose(null));
byId("zoom-in").addEventListener("click", KEYS["+"]);
byId("zoom-out").addEventListener("click", KEYS["-"]);
byId("zoom-reset").addEventListener("click", () => look(whole));
byId("zoom").hidden = false;
for (const choice of document.querySelectorAll(".plot-choice")) {
  const plots = choice.parentElement.querySelectorAll(".plot");
  choice.addEventListener("change", ({ target }) => plots.forEach((plot, at) => (plot.hidden = at !== target.selectedIndex)));
  choice.hidden = false;
}
new ResizeObserver(() => look(view)).observe(map);
matchMedia("print").addEventListener("change", () => look(view));
choose(null);
