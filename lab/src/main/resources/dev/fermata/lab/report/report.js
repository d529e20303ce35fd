// Puts each figure's chart into the page, fits tables to it, and sorts them.

const SAVED_WIDTH = 640;

function save(chart, title) {
  const text = new XMLSerializer().serializeToString(drawChart(chart, SAVED_WIDTH, title));
  const href = URL.createObjectURL(new Blob([text], { type: "image/svg+xml" }));
  const download = (title.toLowerCase().match(/[a-z0-9]+/g) ?? ["chart"]).join("-").slice(0, 60) + ".svg";
  Object.assign(document.createElement("a"), { href, download }).click();
}

for (const figure of document.querySelectorAll("figure")) {
  const chart = JSON.parse(figure.querySelector("script").textContent);
  const button = Object.assign(document.createElement("button"), { textContent: "Save as SVG", title: "The file holds the chart's data too" });
  button.addEventListener("click", () => save(chart, figure.firstChild.textContent));
  figure.append(button, drawChart(chart, figure.clientWidth || SAVED_WIDTH));
  addEventListener("resize", () => figure.lastChild.replaceWith(drawChart(chart, figure.clientWidth || SAVED_WIDTH)));
}

// A table that is too wide shows each row as a card, so that no column is cut off.
function fitTables() {
  for (const table of document.querySelectorAll(".scroll table")) {
    const names = [...table.rows[0].cells].map((cell) => cell.textContent.trim());
    for (const cell of table.querySelectorAll("td")) cell.dataset.name = names[cell.cellIndex];
    table.classList.remove("cards");
    table.classList.toggle("cards", table.offsetWidth > table.parentNode.clientWidth + 1);
  }
}

fitTables();
addEventListener("resize", fitTables);
addEventListener("toggle", fitTables, true);

// The first click puts the largest number, or the first name, on top.
for (const heading of document.querySelectorAll(".sortable th")) {
  heading.addEventListener("click", () => {
    const isNumber = heading.classList.contains("number");
    const was = heading.getAttribute("aria-sort");
    const descending = was ? was === "ascending" : isNumber;
    for (const other of heading.parentNode.children) other.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", descending ? "descending" : "ascending");
    const body = heading.closest("table").tBodies[0];
    const compare = (a, b) => (isNumber ? a.dataset.value - b.dataset.value : a.textContent.localeCompare(b.textContent));
    body.append(...[...body.rows].sort((a, b) => (descending ? -1 : 1) * compare(a.cells[heading.cellIndex], b.cells[heading.cellIndex])));
  });
}
