// Zooming, panning and pointing on the map, by mouse or by fingers.
const tip = document.getElementById("tip");
const REACH = 12;
const visits = new Map(routes.flatMap((route) => route.stops.map((node, order) => [node, { route, order }])));
const touches = new Map();
let travelled = 0;

function nearestStop(x, y) {
  let [nearest, least] = [-1, REACH ** 2];
  for (const node of picked < 0 ? points.keys() : routes[picked].stops) {
    const [stopX, stopY] = screen(node);
    const squared = (stopX - x) ** 2 + (stopY - y) ** 2;
    if (squared < least) [nearest, least] = [node, squared];
  }
  return nearest;
}

function nearestRoute(x, y) {
  let [nearest, least] = [-1, REACH];
  routes.forEach((route, index) => {
    const line = lineOf(route);
    for (let order = 1; order < line.length; order++) {
      const [[fromX, fromY], [toX, toY]] = [project(view, line[order - 1]), project(view, line[order])];
      const [dx, dy] = [toX - fromX, toY - fromY];
      const along = Math.min(1, Math.max(0, ((x - fromX) * dx + (y - fromY) * dy) / (dx * dx + dy * dy || 1)));
      const distance = Math.hypot(fromX + along * dx - x, fromY + along * dy - y);
      if (distance < least) [nearest, least] = [index, distance];
    }
  });
  return nearest;
}

function showTip(x, y) {
  const node = nearestStop(x, y);
  tip.hidden = node < 0;
  if (node < 0) return;
  const visit = visits.get(node);
  const role = visit ? `salesman ${visit.route.name}, stop ${visit.order + visit.route.first}` : "unserved";
  tip.textContent = `${names[node]}\n${isDepot.has(node) ? "depot" : role}`;
  tip.style.left = `${Math.max(0, Math.min(x + 14, canvas.clientWidth - tip.offsetWidth))}px`;
  tip.style.top = `${y + 14}px`;
}

function pointer(event) {
  const box = canvas.getBoundingClientRect();
  return [event.clientX - box.left - canvas.clientLeft, event.clientY - box.top - canvas.clientTop];
}

// Scales the map round one point of the screen, and brings that point to another.
function move(from, to, wanted) {
  const factor = Math.min(Math.max(view.scale * wanted, view.fitted / 2), view.fitted * 5000) / view.scale;
  view.scale *= factor;
  [view.x, view.y] = [view.x, view.y].map((part, axis) => to[axis] + (part - from[axis]) * factor);
  tip.hidden = true;
  redraw();
}

// The middle of the fingers, and how far apart they are.
function grip() {
  const [one, other = one] = touches.values();
  return [[0, 1].map((axis) => (one[axis] + other[axis]) / 2), Math.hypot(one[0] - other[0], one[1] - other[1]) || 1];
}

// A finger has no hover, so on a lone route a tap names the stop.
function tap(event) {
  if (picked >= 0 && event.pointerType === "touch") showTip(...pointer(event));
  else pick(picked < 0 ? nearestRoute(...pointer(event)) : -1);
  redraw();
}

canvas.addEventListener("wheel", (event) => {
  event.preventDefault();
  move(pointer(event), pointer(event), Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)));
}, { passive: false });
canvas.addEventListener("pointerdown", (event) => {
  travelled = touches.size ? Infinity : 0;
  touches.set(event.pointerId, pointer(event));
});
canvas.addEventListener("pointerleave", (event) => event.pointerType === "touch" || (tip.hidden = true));
addEventListener("pointermove", (event) => {
  if (!touches.has(event.pointerId)) return event.target === canvas && showTip(...pointer(event));
  const [from, spread] = grip();
  touches.set(event.pointerId, pointer(event));
  const [to, newSpread] = grip();
  travelled += Math.hypot(to[0] - from[0], to[1] - from[1]);
  move(from, to, newSpread / spread);
});
addEventListener("pointerup", (event) => touches.delete(event.pointerId) && travelled < 6 && tap(event));
addEventListener("pointercancel", (event) => touches.delete(event.pointerId));
bars.forEach((bar) => bar.addEventListener("click", fit));
document.getElementById("reset").addEventListener("click", () => (pick(-1), fit()));
// A phone's address bar changes the height while the page scrolls, which must not undo a zoom.
addEventListener("resize", () => (canvas.clientWidth !== view.width || canvas.clientHeight !== view.height) && fit());
fit();
