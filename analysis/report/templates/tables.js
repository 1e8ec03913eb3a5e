// Sorting and filtering. A wide table is several <table>s with the same rows, which act as one.

const byName = new Intl.Collator("en", { numeric: true });

// The number that a cell starts with, whatever mark follows: "1,204", "<0.0001", "3/5", "0.4‡".
function numberIn(text) {
  const match = /^([<>≤≥]?) ?(∞|-?\d[\d,]*(?:\.\d+)?(?:e[+-]?\d+)?)(?![\w.,-])/.exec(text.trim());
  if (!match) return NaN;
  const number = match[2] === "∞" ? Infinity : Number(match[2].replaceAll(",", ""));
  return match[1] === "<" ? number * 0.999 : number;
}

// In either direction, numbers come first, then words such as TO, then empty cells.
function sortBy(heading) {
  const blocks = all("table", heading.closest(".table"));
  const direction = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  all("th", heading.closest(".table")).forEach((other) => other.removeAttribute("aria-sort"));
  heading.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
  const keys = [...heading.closest("table").tBodies[0].rows].map((row, place) => {
    const text = row.cells[heading.cellIndex].textContent.trim();
    const number = numberIn(text);
    return { place, text, number, kind: isNaN(number) + (text === "") };
  });
  const compare = (a, b) => (a.kind ? byName.compare(a.text, b.text) : a.number - b.number || 0);
  keys.sort((a, b) => a.kind - b.kind || direction * compare(a, b));
  for (const block of blocks) {
    const rows = [...block.tBodies[0].rows];
    block.tBodies[0].append(...keys.map(({ place }) => rows[place]));
  }
}

// Words that are found in the same column are alternatives: "minisat bdd card3" keeps the rows of
// both encodings under minisat. A word that is found only in headings chooses columns.
function filterBy(input) {
  const holder = input.closest(".table");
  const blocks = all("table", holder);
  const lowered = (cell) => cell.textContent.toLowerCase();
  const line = (place) => blocks.flatMap((block) => [...block.rows[place].cells].map(lowered));
  const [headings, ...lines] = [...blocks[0].rows].map((_, place) => line(place));
  const columnWhere = (fits) => headings.findIndex((_, j) => lines.some((texts) => fits(texts[j])));

  const wordsByColumn = new Map();
  const [headingWords, unknown] = [[], []];
  const words = input.value.toLowerCase().split(/[\s,;|]+/).filter(Boolean);
  for (const word of words) {
    let column = columnWhere((text) => text === word);
    if (column < 0) column = columnWhere((text) => text.includes(word));
    if (column >= 0) wordsByColumn.set(column, [...(wordsByColumn.get(column) ?? []), word]);
    else (headings.some((text) => text.includes(word)) ? headingWords : unknown).push(word);
  }
  const hasAny = (text, some) => some.some((word) => text.includes(word));
  const nothingFound = words.length > 0 && unknown.length === words.length;
  const kept = lines.map(
    (texts) => !nothingFound && [...wordsByColumn].every(([j, some]) => hasAny(texts[j], some)),
  );

  for (const block of blocks) {
    const keys = Number(holder.dataset.keys ?? Infinity);
    const dropped = [...block.rows[0].cells].map(
      (heading, j) => j >= keys && headingWords.length > 0 && !hasAny(lowered(heading), headingWords),
    );
    block.parentElement.hidden = dropped.includes(true) && dropped.slice(keys).every(Boolean);
    [...block.rows].forEach((row, place) => {
      row.hidden = place > 0 && !kept[place - 1];
      dropped.forEach((hidden, j) => (row.cells[j].hidden = hidden));
    });
  }
  const missed = unknown.length ? `; not found: ${unknown.join(", ")}` : "";
  const count = `${kept.filter(Boolean).length} of ${lines.length} rows${missed}`;
  input.nextElementSibling.value = words.length ? count : "";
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
