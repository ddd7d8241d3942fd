"use strict";
// Choosing a salesman leaves his route alone on the page.
const bars = [...document.querySelectorAll(".bar")];
const lists = [...document.querySelectorAll(".route")];
const listings = [...document.querySelectorAll(".listing")];
let picked = -1;

// The cards of a large plan are text until they are needed.
function unfold(listing) {
  const text = listing.querySelector("script");
  if (text) text.outerHTML = text.textContent;
  listing.open = true;
}

function pick(index) {
  picked = index === picked ? -1 : index;
  bars.forEach((bar, other) => bar.setAttribute("aria-pressed", other === picked));
  lists.forEach((list, other) => (list.hidden = picked >= 0 && other !== picked));
  if (lists[picked]) unfold(lists[picked]);
  document.body.classList.toggle("picked", picked >= 0);
}

bars.forEach((bar, index) => bar.addEventListener("click", () => pick(index)));
listings.forEach((listing) => listing.addEventListener("toggle", () => listing.open && unfold(listing)));
addEventListener("beforeprint", () => listings.filter((own) => !own.matches("[hidden], .idle")).forEach(unfold));
