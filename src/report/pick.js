"use strict";
// Choosing a salesman leaves his route alone on the page.
const bars = [...document.querySelectorAll(".bar")];
const lists = [...document.querySelectorAll(".route")];
let picked = -1;

function pick(index) {
  picked = index === picked ? -1 : index;
  bars.forEach((bar, other) => bar.setAttribute("aria-pressed", other === picked));
  lists.forEach((list, other) => (list.hidden = picked >= 0 && other !== picked));
  document.body.classList.toggle("picked", picked >= 0);
}

bars.forEach((bar, index) => bar.addEventListener("click", () => pick(index)));
