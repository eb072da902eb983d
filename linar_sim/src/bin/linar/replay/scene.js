// Draws the floor at one moment. Names reach the page only through textContent.

const byId = id => document.getElementById(id);
const circle = "M-1 0a1 1 0 1 0 2 0a1 1 0 1 0-2 0";
const shapes = {
  trusted: circle,
  joint: "M0-1.3L1.3 0 0 1.3-1.3 0z",
  undecided: circle,
  moving: "M0-1.5L1.4 1H-1.4z",
  failed: "M-.9-.9L.9.9M-.9.9L.9-.9",
  static: "M-1.3-1.3H1.3V1.3H-1.3z",
};

function setAttributes(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) {
    if (element.getAttribute(name) !== value) element.setAttribute(name, value);
  }
  return element;
}

function addSvg(parent, tag, attributes = {}) {
  const element = document.createElementNS(byId("floor").namespaceURI, tag);
  return parent.appendChild(setAttributes(element, attributes));
}

const marks = run.robots.map(robot => {
  const group = addSvg(byId("robots"), "g");
  const title = addSvg(group, "title");
  if (robot.immobile) addSvg(group, "path", {class: "static", d: shapes.static});
  return {group, title, shape: addSvg(group, "path")};
});

const layers = (run.map?.layers ?? []).map(({href, width, height, matrix}) =>
  ({matrix, image: addSvg(byId("map"), "image", {href, width, height})}));
document.body.classList.toggle("mapped", layers.length > 0);

const floorInView = (run.map?.view ?? []).map(([x, y]) => ({x, y}));
const bounds = [...run.robots, ...moves.flatMap(move => move.path), ...floorInView].reduce(
  ([left, right, bottom, top], {x, y}) =>
    [Math.min(left, x), Math.max(right, x), Math.min(bottom, y), Math.max(top, y)],
  [Infinity, -Infinity, Infinity, -Infinity]);
const view = {};

function fitView() {
  const [left, right, bottom, top] = bounds;
  Object.assign(view, {x: (left + right) / 2, y: (bottom + top) / 2, zoom: 1});
}

function projection() {
  const {width, height} = byId("floor").getBoundingClientRect();
  const [left, right, bottom, top] = bounds;
  const fit = (pixels, metres) => Math.max(pixels - (run.map ? 56 : 90), 10) / Math.max(metres, run.range);
  const scale = Math.min(fit(width, right - left), fit(height, top - bottom)) * view.zoom;
  const pixel = ({x, y}) => [width / 2 + (x - view.x) * scale, height / 2 - (y - view.y) * scale];
  return {width, height, scale, pixel};
}

const line = pixels => `M${pixels.map(([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`).join("L")}`;

function drawMap({scale, pixel}) {
  for (const {image, matrix: [a, b, c, d, x, y]} of layers) {
    const transform = `matrix(${[a, -b, c, -d].map(entry => entry * scale)} ${pixel({x, y})})`;
    // Unsmoothed, a shrunken image would lose its thin walls.
    setAttributes(image, {transform, class: Math.hypot(a, b) * scale >= 2 ? "enlarged" : ""});
  }
}

function drawLinks(time, robots, pixels, event) {
  const paths = {"links": "", "lost-links": "", "new-links": ""};
  const movers = new Set(event?.moves.map(move => move.robot));
  for (const [a, b, changes] of run.links) {
    if (!isLinked(changes, time)) continue;
    const dead = [a, b].filter(robot => robots[robot].status === "failed");
    let kind = "links";
    if (dead.length) {
      if (!dead.every(robot => event?.failed.includes(robot))) continue;
      kind = "lost-links";
    }
    if (movers.has(a) || movers.has(b)) {
      const isNew = !isLinked(changes, event.start);
      if (isNew && dead.length) continue;
      if (isNew) kind = "new-links";
    }
    paths[kind] += line([pixels[a], pixels[b]]);
  }
  for (const [id, d] of Object.entries(paths)) setAttributes(byId(id), {d});
}

// The planned path is dotted. The driven one covers it, from a small ring at the start.
function drawMoves(time, event, pixel) {
  byId("plans").replaceChildren();
  byId("moves").replaceChildren();
  for (const move of moves.filter(move => move.start <= time)) {
    const driven = drivenBy(move, time).map(pixel);
    const ring = `M${driven[0][0] - 3} ${driven[0][1]}a3 3 0 1 0 6 0a3 3 0 1 0-6 0`;
    const isPresent = event?.moves.includes(move) || time < move.end;
    addSvg(byId("moves"), "path", {class: isPresent ? "driven" : "driven past", d: ring + line(driven)});
    if (isPresent) addSvg(byId("plans"), "path", {class: "planned", d: line(move.planned.map(pixel))});
  }
}

// Names the robots of the present event first, then others wherever there is room.
function drawNames(pixels, goals, involved, radius, {width, height}) {
  const visible = [...pixels.keys()].filter(robot => {
    const [x, y] = pixels[robot];
    return x > 0 && x < width && y > 0 && y < height;
  });
  const taken = [];
  byId("names").replaceChildren();
  for (const robot of new Set([...involved, ...(visible.length <= 80 ? visible : [])])) {
    const letters = [...run.robots[robot].name];
    const label = letters.length > 14 ? ["…", ...letters.slice(-13)] : letters;
    const [[x, centre], half] = [pixels[robot], label.length * 4];
    const isFree = y => taken.every(([a, b, other]) => Math.abs(a - x) > half + other || Math.abs(b - y) > 12);
    const others = [...visible.filter(other => other !== robot).map(other => pixels[other]), ...goals];
    const hidesOther = y => others.some(([a, b]) => Math.abs(a - x) < half + radius && Math.abs(b - y + 4) < radius + 6);
    const free = [centre - radius * 1.3 - 5, centre + radius * 1.3 + 13].filter(isFree);
    const y = free.find(y => !hidesOther(y)) ?? free[0];
    if (y === undefined) continue;
    taken.push([x, y, half]);
    const kind = involved.includes(robot) ? "involved" : "";
    addSvg(byId("names"), "text", {x, y, class: kind}).textContent = label.join("");
  }
}

// Returns the robots as drawn.
function drawScene(time) {
  const screen = projection();
  const robots = run.robots.map((_, index) => robotAt(index, time));
  const pixels = robots.map(screen.pixel);
  const event = eventAt(time);
  const involved = event ? [...event.failed, ...event.moves.map(move => move.robot)] : [];
  const room = Math.min(screen.width, screen.height) * view.zoom / Math.sqrt(robots.length);
  const radius = Math.min(Math.max(room / 9, 1.5), 10);
  setAttributes(byId("links"), {"stroke-width": Math.max(radius / 7, 0.7)});
  drawMap(screen);
  drawLinks(time, robots, pixels, event);
  drawMoves(time, event, screen.pixel);
  robots.forEach(({status}, index) => {
    const {group, title, shape} = marks[index];
    const isInvolved = involved.includes(index);
    const size = isInvolved ? Math.max(radius, 7) : radius;
    const age = status === "failed" && !isInvolved ? " past" : "";
    setAttributes(group, {class: `mark${age}`, transform: `translate(${pixels[index]}) scale(${size})`});
    if (shape.getAttribute("class") !== status) {
      setAttributes(shape, {class: status, d: shapes[status]});
      title.textContent = `${run.robots[index].name}: ${status}`;
    }
  });
  const goals = moves.filter(move => move.start <= time && time < move.end).map(move => move.planned.at(-1));
  drawNames(pixels, goals.map(screen.pixel), involved, Math.max(radius, 6), screen);
  setAttributes(byId("scale"), {d: `M20 ${screen.height - 14}v5h${run.range * screen.scale}v-5`});
  setAttributes(byId("scale-label"), {x: 24, y: screen.height - 15}).textContent = `range ${run.range} m`;
  return robots;
}
