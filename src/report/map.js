"use strict";
// Draws the map on a canvas, which stays smooth with more stops than elements would.
const { points, names, depots, unserved, routes, world } = JSON.parse(document.getElementById("data").textContent);
const canvas = document.getElementById("map");
const baseSwitch = document.getElementById("base");
const context = canvas.getContext("2d");
const ARROW_SPACING = 70;
const MOST_NUMBERS = 400;
const PRINT_SIZE = [700, 330];
const tiles = new Map();
const isDepot = new Set(depots);
const view = {};
let isQueued = false;

const project = (frame, [x, y]) => [x * frame.scale + frame.x, y * frame.scale + frame.y];
const screen = (node) => project(view, points[node]);
const lineOf = (route) => (route.course ??= route.stops.map((node) => points[node]));
const sideOf = (frame, [x, y]) => (x < 0) | ((x > frame.width) << 1) | ((y < 0) << 2) | ((y > frame.height) << 3);

// The frame that shows one route, or all for -1.
function frameOf(index, width, height) {
  const isAlone = routes[index]?.stops.length > 2;
  const lines = isAlone ? [lineOf(routes[index])] : [points, ...routes.map(lineOf)];
  const [low, high] = [[1, 1], [0, 0]];
  for (const point of lines.flat()) {
    point.forEach((part, axis) => ([low[axis], high[axis]] = [Math.min(low[axis], part), Math.max(high[axis], part)]));
  }
  const scale = Math.min((width - 40) / (high[0] - low[0] || 1e-9), (height - 40) / (high[1] - low[1] || 1e-9), 1e6);
  const [x, y] = [width, height].map((length, axis) => (length - (low[axis] + high[axis]) * scale) / 2);
  return { width, height, scale, x, y };
}

function fit() {
  Object.assign(view, frameOf(picked, canvas.clientWidth, canvas.clientHeight));
  view.fitted = picked < 0 ? view.scale : view.fitted;
  redraw();
}

function redraw() {
  if (!isQueued) requestAnimationFrame(draw);
  isQueued = true;
}

function draw() {
  isQueued = false;
  paint(canvas, view, picked, devicePixelRatio);
}

function paint(target, frame, alone, density) {
  [target.width, target.height] = [frame.width * density, frame.height * density];
  const pen = target.getContext("2d");
  const at = (node) => project(frame, points[node]);
  pen.scale(density, density);
  if (baseSwitch?.checked) paintTiles(pen, frame);
  for (const route of alone < 0 ? routes : [routes[alone]]) paintRoute(pen, frame, route, alone >= 0);
  Object.assign(pen, { strokeStyle: "#c00", lineWidth: 2, fillStyle: "#000" });
  for (const [x, y] of alone < 0 ? unserved.map(at) : []) pen.stroke(new Path2D(`M${x - 4} ${y - 4}l8 8m0 -8l-8 8`));
  const shown = alone < 0 ? depots : depots.filter((node) => routes[alone].stops.includes(node));
  shown.map(at).forEach(([x, y]) => pen.fillRect(x - 5, y - 5, 10, 10));
}

function paintTiles(pen, frame) {
  const zoom = Math.max(0, Math.min(19, Math.round(Math.log2(frame.scale / world.side / 256))));
  const count = 2 ** zoom;
  const size = frame.scale / world.side / count;
  const [left, top] = project(frame, world.corner.map((part) => -part / world.side));
  pen.globalAlpha = 0.6;
  for (let row = Math.max(0, Math.floor(-top / size)); row < count && top + row * size < frame.height; row++) {
    for (let column = Math.floor(-left / size); left + column * size < frame.width; column++) {
      const src = world.tiles.replace("{z}", zoom).replace("{x}", ((column % count) + count) % count).replace("{y}", row);
      if (!tiles.has(src)) tiles.set(src, Object.assign(new Image(), { onload: redraw, src }));
      if (tiles.get(src).naturalWidth) pen.drawImage(tiles.get(src), left + column * size, top + row * size, size, size);
    }
  }
  pen.globalAlpha = 1;
}

function paintRoute(pen, frame, route, isAlone) {
  const spacing = frame.scale / Math.sqrt(points.length);
  const line = lineOf(route).map((point) => project(frame, point));
  Object.assign(pen, { strokeStyle: route.colour, fillStyle: route.colour, lineJoin: "bevel" });
  pen.lineWidth = (spacing > 12 ? 1.6 : 1) + isAlone;
  pen.setLineDash(isAlone ? [] : route.dashes);
  pen.beginPath();
  line.forEach((point, order) => {
    const isHidden = order === 0 || sideOf(frame, point) & sideOf(frame, line[order - 1]);
    pen[isHidden ? "moveTo" : "lineTo"](...point);
  });
  pen.stroke();
  pen.setLineDash([]);
  if (isAlone) paintArrows(pen, frame, line);
  const stops = route.stops.map((node, order) => [...project(frame, points[node]), order + route.first, node]);
  const seen = stops.filter((stop) => !sideOf(frame, stop));
  const hasNumbers = isAlone && seen.length <= MOST_NUMBERS;
  pen.font = "bold 13px sans-serif";
  const radius = Math.min(2.5, spacing / 14 + isAlone);
  for (const [x, y] of radius < 1.3 ? [] : seen) {
    pen.beginPath();
    pen.arc(x, y, radius, 0, 2 * Math.PI);
    pen.fill();
  }
  // A number stands beside its stop, and only where it covers no other.
  const taken = [];
  Object.assign(pen, { strokeStyle: "#fff", fillStyle: "#000", lineWidth: 3, lineJoin: "round" });
  for (const [x, y, number, node] of hasNumbers ? seen : []) {
    const isCovering = ([otherX, otherY]) => Math.abs(otherX - x) < 20 && Math.abs(otherY - y) < 13;
    if (isDepot.has(node) || taken.some(isCovering)) continue;
    taken.push([x, y]);
    pen.strokeText(number, x + 3, y - 4);
    pen.fillText(number, x + 3, y - 4);
  }
}

function paintArrows(pen, frame, line) {
  let due = ARROW_SPACING / 2;
  for (let order = 1; order < line.length; order++) {
    const [from, to] = [line[order - 1], line[order]];
    const length = Math.hypot(to[0] - from[0], to[1] - from[1]);
    if (sideOf(frame, from) & sideOf(frame, to)) continue;
    const [dx, dy] = [0, 1].map((axis) => (to[axis] - from[axis]) / length);
    for (; due < length; due += ARROW_SPACING) {
      const [x, y] = [from[0] + dx * due, from[1] + dy * due];
      const wing = (side) => `L${x - 5 * dx + side * dy} ${y - 5 * dy - side * dx}`;
      if (!sideOf(frame, [x, y])) pen.fill(new Path2D(`M${x + 6 * dx} ${y + 6 * dy}${wing(5)}${wing(-5)}z`));
    }
    due -= length;
  }
}

// OpenStreetMap's policy asks for a Referer, which a page that is opened from a file cannot send.
if (world?.needsReferer && !location.protocol.startsWith("http")) {
  baseSwitch.disabled = true;
  baseSwitch.parentNode.append(" (only if this page is on a web server, or was made with --tiles)");
}
baseSwitch?.addEventListener("change", () => {
  document.getElementById("credit").hidden = !baseSwitch.checked;
  redraw();
});

// On paper each route has a map of its own, with the credits that the screen shows.
addEventListener("beforeprint", () => {
  lists.forEach((list, index) => {
    if (list.hidden || !list.open) return;
    list.querySelector("figure")?.remove();
    const figure = document.createElement("figure");
    paint(figure.appendChild(document.createElement("canvas")), frameOf(index, ...PRINT_SIZE), index, 2);
    figure.append(document.querySelector(".credit").cloneNode(true));
    list.firstChild.after(figure);
  });
});
addEventListener("afterprint", () => lists.forEach((list) => list.querySelector("figure")?.remove()));
