"use strict";

// A large page has its largest figures compressed.
async function read(script) {
  if (script.type === "application/json") return script.textContent;
  const bytes = Uint8Array.from(atob(script.textContent), (letter) => letter.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).text();
}

const figures = new Map(
  [...document.querySelectorAll(".figure")].map((place) => [place, read(place.querySelector("script"))]),
);

function draw(part) {
  const settings = { responsive: true, displaylogo: false, modeBarButtons: [["toImage", "resetScale2d"]] };
  for (const place of part.querySelectorAll(".figure")) {
    figures.get(place).then((text) => {
      const figure = JSON.parse(text);
      Plotly.newPlot(place, figure.data, figure.layout, settings);
    });
  }
}

draw(document);

// What was drawn while folded away has the wrong width.
for (const fold of document.querySelectorAll("details")) {
  fold.addEventListener("toggle", () => fold.open && draw(fold));
}

// The figure that is chosen takes over the size and the zoom of the one that it replaces.
for (const choices of document.querySelectorAll(".choices")) {
  const places = [...choices.nextElementSibling.children];
  choices.addEventListener("change", ({ target }) => {
    const { xaxis, yaxis } = places.find((place) => !place.hidden).layout;
    const zoom = { "xaxis.range": [...xaxis.range], "yaxis.range": [...yaxis.range] };
    const chosen = places[target.value];
    for (const place of places) place.hidden = place !== chosen;
    Plotly.Plots.resize(chosen).then(() => Plotly.relayout(chosen, zoom));
  });
}

// Figures keep their width in print, so the page keeps its own, and the browser shrinks it to the paper.
addEventListener("beforeprint", () => (document.body.style.width = getComputedStyle(document.body).width));
addEventListener("afterprint", () => (document.body.style.width = ""));

function sortBy(header) {
  const body = header.closest("table").tBodies[0];
  const rising = header.ariaSort !== "ascending";
  const text = (row) => row.cells[header.cellIndex].textContent;
  const number = (row) => parseFloat(text(row).replaceAll(",", ""));
  const numeric = header.classList.contains("number");
  const compare = (a, b) => (numeric ? number(a) - number(b) : text(a).localeCompare(text(b), "en", { numeric: true }));
  const blank = (row) => numeric && isNaN(number(row));
  for (const other of header.parentElement.cells) other.ariaSort = null;
  header.ariaSort = rising ? "ascending" : "descending";
  body.append(...[...body.rows].sort((a, b) => blank(a) - blank(b) || (rising ? 1 : -1) * compare(a, b) || 0));
}

for (const header of document.querySelectorAll("th")) {
  header.tabIndex = 0;
  header.addEventListener("click", () => sortBy(header));
  header.addEventListener("keydown", (event) => event.key === "Enter" && sortBy(header));
}
