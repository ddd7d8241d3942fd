"use strict";
// A point of the curve, or its row, shows its routes.
const pictures = [...document.querySelectorAll("template")];
const rows = [...document.querySelectorAll("#points tr")].slice(1);
const marks = [...document.querySelectorAll("aside .mark")];
const knee = Number(document.querySelector("main").dataset.knee);
// The knee has a second mark, over its first.
const pointOf = (mark) => (mark < pictures.length ? mark : knee);
const save = document.getElementById("save");
let shown;

function show(point) {
  shown = Math.max(0, Math.min(pictures.length - 1, point));
  rows.forEach((row, other) => row.classList.toggle("shown", other === shown));
  marks.forEach((mark, other) => mark.classList.toggle("shown", pointOf(other) === shown));
  document.getElementById("routes").replaceChildren(pictures[shown].content.cloneNode(true));
  document.getElementById("points").scrollTop = rows[shown].offsetTop - 100;
  URL.revokeObjectURL(save.href);
  save.href = URL.createObjectURL(new Blob([pictures[shown].dataset.result], { type: "application/json" }));
  save.download = `point-${shown + 1}.json`;
}

rows.forEach((row, point) => row.addEventListener("click", () => show(point)));
// A click anywhere on the chart goes to the nearest point.
marks[0].ownerSVGElement.addEventListener("click", (event) => {
  const ways = marks.map((mark) => {
    const box = mark.getBoundingClientRect();
    return Math.hypot(box.x + box.width / 2 - event.clientX, box.y + box.height / 2 - event.clientY);
  });
  show(pointOf(marks.includes(event.target) ? marks.indexOf(event.target) : ways.indexOf(Math.min(...ways))));
});
addEventListener("keydown", (event) => show(shown + ({ ArrowLeft: -1, ArrowRight: 1 }[event.key] ?? 0)));
show(knee);
