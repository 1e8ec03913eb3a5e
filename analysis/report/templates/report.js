"use strict";

const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const byName = new Intl.Collator("en", { numeric: true });

// The number that a cell starts with, as in "1,204", "<0.0001", "3/5", "0.4†" or "14 (3.1 s)".
function numberIn(text) {
  const match = /^([<>]?)(-?\d[\d,]*(?:\.\d+)?(?:e[+-]?\d+)?)(?=$|[ /†×])/.exec(text.trim());
  if (!match) return NaN;
  return Number(match[2].replaceAll(",", "")) * (match[1] === "<" ? 0.5 : 1);
}

// Cells without a number, such as timeouts, come last in either direction.
function sortBy(heading) {
  const table = heading.closest("table");
  const direction = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  all("th", table).forEach((other) => other.removeAttribute("aria-sort"));
  heading.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
  const keyed = [...table.tBodies[0].rows].map((row) => {
    const text = row.cells[heading.cellIndex].textContent;
    return { row, text, number: numberIn(text) };
  });
  keyed.sort(
    (a, b) =>
      isNaN(a.number) - isNaN(b.number) ||
      direction * (a.number - b.number || byName.compare(a.text, b.text)),
  );
  table.tBodies[0].append(...keyed.map(({ row }) => row));
}

// A row stays if it holds every word.
function filterBy(input) {
  const words = input.value.toLowerCase().split(/\s+/).filter(Boolean);
  const rows = all("tbody tr", input.closest(".table"));
  for (const row of rows) {
    const text = [...row.cells].map((cell) => cell.textContent.toLowerCase()).join(" ");
    row.hidden = !words.every((word) => text.includes(word));
  }
  const shown = rows.filter((row) => !row.hidden).length;
  input.nextElementSibling.value = words.length ? `${shown} of ${rows.length} rows` : "";
}

function alignNumbers(table) {
  const rows = [...table.rows];
  for (const heading of rows[0].cells) {
    const cells = rows.map((row) => row.cells[heading.cellIndex]);
    if (cells.slice(1).some((cell) => !isNaN(numberIn(cell.textContent)))) {
      cells.forEach((cell) => cell.classList.add("numeric"));
    }
  }
}

function showChosenVerdicts() {
  const chosen = all("#claims input:checked").map((box) => box.dataset.verdict);
  for (const claim of all(".claim")) {
    const lines = all("[data-verdict]", claim);
    claim.hidden = !lines.some((line) => chosen.includes(line.dataset.verdict));
  }
}

document.addEventListener("click", ({ target }) => {
  if (target.closest("th")) sortBy(target.closest("th"));
  if (target.dataset.open) {
    all("#experiments details").forEach((each) => (each.open = target.dataset.open === "true"));
  }
  if (target.matches("#answer h3 a")) {
    document.getElementById(decodeURIComponent(target.hash.slice(1))).open = true;
  }
});
document.addEventListener("input", ({ target }) => {
  if (target.type === "search") filterBy(target);
  else showChosenVerdicts();
});
all("table:not(.prose)").forEach(alignNumbers);
showChosenVerdicts();
