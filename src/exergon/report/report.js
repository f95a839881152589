"use strict";

for (const place of document.querySelectorAll(".figure")) {
  const figure = JSON.parse(place.querySelector("script").textContent);
  const settings = { responsive: true, displaylogo: false, modeBarButtons: [["toImage", "resetScale2d"]] };
  Plotly.newPlot(place, figure.data, figure.layout, settings);
}

function resize(part) {
  for (const place of part.querySelectorAll(".figure")) {
    if (place.offsetParent) Plotly.relayout(place, { autosize: true });
  }
}

for (const fold of document.querySelectorAll("details")) {
  fold.addEventListener("toggle", () => resize(fold));
}

// A figure keeps its width in print, so the page is narrowed to the paper's first.
for (const [event, printing] of [["beforeprint", true], ["afterprint", false]]) {
  addEventListener(event, () => {
    document.body.classList.toggle("printing", printing);
    resize(document);
  });
}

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
