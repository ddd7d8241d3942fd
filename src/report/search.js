// Finds the cards that have all the words, whatever their case and accents.
const search = document.getElementById("search");
const MOST_FOUND = 30;
const ENTITIES = { amp: "&", lt: "<", gt: ">", quot: '"', "#39": "'", nbsp: " " };
let searched;

const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
// Titles and links are on every card, and so tell none apart.
const textOf = (card) =>
  folded(card.replace(/<(i|nav)>.*?<\/\1>|<[^>]*>/g, " ").replace(/&(\w+|#39);/g, (_, name) => ENTITIES[name]));

function cardsOf(listing) {
  const markup = (listing.querySelector("script") ?? listing.querySelector("ol")).innerHTML;
  return markup.split("\n").slice(1).map((card) => ({ card, listing, text: textOf(card) }));
}

search.addEventListener("input", () => {
  searched ??= listings.flatMap(cardsOf);
  const words = folded(search.value).split(/\s+/).filter(Boolean);
  const hits = words.length ? searched.filter(({ text }) => words.every((word) => text.includes(word))) : [];
  const count = document.createElement("p");
  const more = hits.length > MOST_FOUND ? `; these are the first ${MOST_FOUND}` : "";
  count.textContent = words.length ? `${hits.length} found${more}` : "";
  const parts = hits.slice(0, MOST_FOUND).flatMap(({ card, listing }) => {
    const owner = Object.assign(document.createElement("button"), { textContent: listing.dataset.name });
    owner.addEventListener("click", () => (lists[picked] === listing || bars[lists.indexOf(listing)]?.click(), unfold(listing)));
    return [owner, Object.assign(document.createElement("ol"), { className: "stops", innerHTML: card })];
  });
  document.getElementById("found").replaceChildren(count, ...parts);
});
