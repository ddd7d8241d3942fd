"use strict";
// Draws the map on a canvas, which stays smooth with more stops than elements would.
const { size, points, names, depots, unserved, routes } = JSON.parse(document.getElementById("data").textContent);
const canvas = document.getElementById("map");
const tip = document.getElementById("tip");
const bars = [...document.querySelectorAll(".bar")];
const context = canvas.getContext("2d");
const REACH = 10;
const view = { scale: 1, x: 0, y: 0, fitted: 1, picked: -1 };
const visits = new Map(routes.flatMap((route) => route.stops.map((node, order) => [node, { route, order }])));
let drag = null;
let isQueued = false;

const screen = (node) => [points[node][0] * view.scale + view.x, points[node][1] * view.scale + view.y];

function fit() {
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  view.scale = view.fitted = Math.min((width - 40) / (size[0] || 1e-9), (height - 40) / (size[1] || 1e-9), 1e5);
  view.x = (width - size[0] * view.scale) / 2;
  view.y = (height - size[1] * view.scale) / 2;
  redraw();
}

function redraw() {
  if (!isQueued) requestAnimationFrame(draw);
  isQueued = true;
}

function draw() {
  isQueued = false;
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  context.scale(devicePixelRatio, devicePixelRatio);
  const spacing = view.scale / Math.sqrt(points.length);
  const radius = Math.min(3.5, spacing / 12);
  const side = ([x, y]) => (x < 0) | ((x > width) << 1) | ((y < 0) << 2) | ((y > height) << 3);
  routes.forEach((route, index) => {
    context.globalAlpha = view.picked < 0 || view.picked === index ? 1 : 0.15;
    context.strokeStyle = context.fillStyle = route.colour;
    context.lineWidth = (spacing > 12 ? 1.6 : 1) + (view.picked === index);
    context.lineJoin = "bevel";
    context.setLineDash(route.dashes);
    context.beginPath();
    const stops = route.stops.map(screen);
    stops.forEach((stop, order) => {
      const isHidden = order === 0 || side(stop) & side(stops[order - 1]);
      context[isHidden ? "moveTo" : "lineTo"](...stop);
    });
    context.stroke();
    for (const [x, y] of radius < 1.2 ? [] : stops.filter((stop) => !side(stop))) {
      context.beginPath();
      context.arc(x, y, radius, 0, 2 * Math.PI);
      context.fill();
    }
  });
  context.globalAlpha = 1;
  context.setLineDash([]);
  Object.assign(context, { strokeStyle: "#c00", lineWidth: 2 });
  unserved.map(screen).forEach(([x, y]) => context.stroke(new Path2D(`M${x - 4} ${y - 4}l8 8m0 -8l-8 8`)));
  context.fillStyle = "#000";
  depots.map(screen).forEach(([x, y]) => context.fillRect(x - 5, y - 5, 10, 10));
}

function nearestStop(x, y) {
  let [nearest, least] = [-1, REACH ** 2];
  for (let node = 0; node < points.length; node++) {
    const [stopX, stopY] = screen(node);
    const squared = (stopX - x) ** 2 + (stopY - y) ** 2;
    if (squared < least) [nearest, least] = [node, squared];
  }
  return nearest;
}

function nearestRoute(x, y) {
  let [nearest, least] = [-1, REACH];
  routes.forEach((route, index) => {
    for (let order = 1; order < route.stops.length; order++) {
      const [[fromX, fromY], [toX, toY]] = [screen(route.stops[order - 1]), screen(route.stops[order])];
      const [dx, dy] = [toX - fromX, toY - fromY];
      const along = Math.min(1, Math.max(0, ((x - fromX) * dx + (y - fromY) * dy) / (dx * dx + dy * dy || 1)));
      const distance = Math.hypot(fromX + along * dx - x, fromY + along * dy - y);
      if (distance < least) [nearest, least] = [index, distance];
    }
  });
  return nearest;
}

function pick(index) {
  view.picked = index === view.picked ? -1 : index;
  bars.forEach((bar, other) => bar.setAttribute("aria-pressed", other === view.picked));
  redraw();
}

function showTip(x, y) {
  const node = nearestStop(x, y);
  tip.hidden = node < 0;
  if (node < 0) return;
  const visit = visits.get(node);
  const role = depots.includes(node) ? "depot" : visit ? `salesman ${visit.route.name}, stop ${visit.order}` : "unserved";
  tip.textContent = `${names[node]}\n${role}`;
  tip.style.left = `${Math.max(0, Math.min(x + 14, canvas.clientWidth - tip.offsetWidth))}px`;
  tip.style.top = `${y + 14}px`;
}

function pointer(event) {
  const box = canvas.getBoundingClientRect();
  return [event.clientX - box.left - canvas.clientLeft, event.clientY - box.top - canvas.clientTop];
}

canvas.addEventListener("wheel", (event) => {
  event.preventDefault();
  const [x, y] = pointer(event);
  const wanted = view.scale * Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002));
  const factor = Math.min(Math.max(wanted, view.fitted / 2), view.fitted * 5000) / view.scale;
  Object.assign(view, { scale: view.scale * factor, x: x + (view.x - x) * factor, y: y + (view.y - y) * factor });
  redraw();
}, { passive: false });
canvas.addEventListener("pointerdown", (event) => (drag = { from: pointer(event), x: view.x, y: view.y, hasMoved: false }));
canvas.addEventListener("pointerleave", () => (tip.hidden = true));
addEventListener("pointermove", (event) => {
  const [x, y] = pointer(event);
  if (!drag) return event.target === canvas && showTip(x, y);
  const [dx, dy] = [x - drag.from[0], y - drag.from[1]];
  drag.hasMoved ||= Math.hypot(dx, dy) > 3;
  Object.assign(view, { x: drag.x + dx, y: drag.y + dy });
  tip.hidden = true;
  redraw();
});
addEventListener("pointerup", (event) => {
  if (drag && !drag.hasMoved) pick(nearestRoute(...pointer(event)));
  drag = null;
});
bars.forEach((bar, index) => bar.addEventListener("click", () => pick(index)));
document.getElementById("reset").addEventListener("click", () => (fit(), pick(-1)));
addEventListener("resize", fit);
fit();
