// Sorting and filtering. A wide table is several <table>s with the same rows, which act as one.

const byName = new Intl.Collator("en", { numeric: true });

// The number that a cell starts with, whatever mark follows: "1,204", "<0.0001", "3/5", "0.4‡".
function numberIn(text) {
  const match = /^([<>≤≥]?) ?(∞|-?\d[\d,]*(?:\.\d+)?(?:e[+-]?\d+)?)(?![\w.,-])/.exec(text.trim());
  if (!match) return NaN;
  const number = match[2] === "∞" ? Infinity : Number(match[2].replaceAll(",", ""));
  return number * ({ "<": 0.999, ">": 1.001 }[match[1]] ?? 1);
}

// In either direction, pinned rows come first, then numbers, words such as TO, and empty cells.
function sortBy(heading) {
  const blocks = all("table", heading.closest(".table"));
  const direction = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  all("th", heading.closest(".table")).forEach((other) => other.removeAttribute("aria-sort"));
  heading.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
  const keys = [...heading.closest("table").tBodies[0].rows].map((row, place) => {
    const text = row.cells[heading.cellIndex].textContent.trim();
    const number = numberIn(text);
    return { place, text, number, kind: row.matches(".pinned") ? -1 : isNaN(number) + (text === "") };
  });
  const compare = (a, b) => (a.kind ? byName.compare(a.text, b.text) : a.number - b.number || 0);
  keys.sort((a, b) => a.kind - b.kind || (a.kind < 0 ? 0 : direction * compare(a, b)));
  for (const block of blocks) {
    const rows = [...block.tBodies[0].rows];
    block.tBodies[0].append(...keys.map(({ place }) => rows[place]));
  }
}

// Text as the filter compares it: in lower case, with one space in place of any punctuation.
const plain = (text) => text.toLowerCase().split(/[\s,;:=|()]+/).filter(Boolean).join(" ");

// What the words of a query ask for. `rows` has a list of tests for each column that they name a
// value of, and `columns` has tests of headings. A number never matches a part of another number.
function readQuery(query, headings, lines, keys) {
  const [rows, columns, unknown] = [new Map(), [], []];
  const every = [...headings.keys()];
  const holds = (j, test) => lines.some((texts) => test(texts[j]));
  const inColumn = (j, test) => rows.set(j, [...(rows.get(j) ?? []), test]);
  const inCells = (some, test) => some.some((j) => holds(j, test) && inColumn(j, test));
  const inHeadings = (test) => headings.slice(keys).some(test) && columns.push(test);
  const equals = (phrase) => (text) => text === phrase;
  const hasWords = (phrase) => (text) => ` ${text} `.includes(` ${phrase} `);

  // A heading and then a value, as in "size 18" or "against bdd".
  const afterHeading = (phrase) =>
    every.some((j) => {
      if (!phrase.startsWith(`${headings[j]} `)) return false;
      const value = phrase.slice(headings[j].length + 1);
      const counts = /^\d+$/.test(value) && !holds(j, (text) => /[^\d ]/.test(text));
      return (counts || holds(j, equals(value))) && inColumn(j, equals(value));
    });
  const partOf = (word) => {
    const test = /^[\d.]+$/.test(word) ? hasWords(word) : (text) => text.includes(word);
    return inCells(every.slice(0, keys), test) || inHeadings(test) || inCells(every, test);
  };
  const understood = (phrase) =>
    inCells(every.slice(0, keys), equals(phrase)) ||
    inHeadings(equals(phrase)) ||
    inHeadings(hasWords(phrase)) ||
    afterHeading(phrase) ||
    inCells(every, equals(phrase));

  // The longest phrase comes first, so that "virtual best" is one name.
  const words = plain(query).split(" ").filter(Boolean);
  while (words.length) {
    let length = words.length;
    while (length && !understood(words.slice(0, length).join(" "))) length--;
    if (!length && !partOf(words[0])) unknown.push(words[0]);
    words.splice(0, length || 1);
  }
  return { rows, columns, unknown };
}

// Values of the same column are alternatives: "minisat bdd card3" keeps the rows of both encodings
// under minisat.
function filterBy(input) {
  const holder = input.closest(".table");
  const blocks = all("table", holder);
  const keys = Number(holder.dataset.keys ?? Infinity);
  const ownCells = (block, place, at) => [...block.rows[place].cells].slice(at ? keys : 0);
  const line = (place) => blocks.flatMap((block, at) => ownCells(block, place, at));
  const [headings, ...lines] = [...blocks[0].rows].map((_, place) =>
    line(place).map((cell) => plain(cell.textContent)),
  );
  const { rows, columns, unknown } = readQuery(input.value, headings, lines, keys);
  const passes = (text, tests) => tests.some((test) => test(text));
  const nothingFound = unknown.length > 0 && !rows.size && !columns.length;
  const pinned = [...blocks[0].tBodies[0].rows].map((row) => row.matches(".pinned"));
  const kept = lines.map(
    (texts, i) =>
      !nothingFound &&
      [...rows].every(([j, tests]) => (pinned[i] && j >= keys - 1) || passes(texts[j], tests)),
  );

  for (const block of blocks) {
    const dropped = [...block.rows[0].cells].map(
      (heading, j) => j >= keys && columns.length > 0 && !passes(plain(heading.textContent), columns),
    );
    block.parentElement.hidden = dropped.includes(true) && dropped.slice(keys).every(Boolean);
    [...block.rows].forEach((row, place) => {
      row.hidden = place > 0 && !kept[place - 1];
      dropped.forEach((hidden, j) => (row.cells[j].hidden = hidden));
    });
  }
  const missed = unknown.length ? `; not found: ${unknown.join(", ")}` : "";
  const count = `${kept.filter(Boolean).length} of ${lines.length} rows${missed}`;
  input.nextElementSibling.value = input.value.trim() ? count : "";
}

// Phones hide the scroll bar, so a line above the table names the first columns out of sight.
function addScrollCue(scroll) {
  const cue = Object.assign(element("p", "note cue"), { hidden: true });
  const update = () => {
    const edge = scroll.getBoundingClientRect().right - scroll.scrollLeft + 1;
    const beyond = all("th", scroll).filter((th) => th.getBoundingClientRect().right > edge);
    const names = beyond.slice(0, 3).map((th) => th.textContent);
    cue.textContent = `Scroll sideways for ${names.join(", ")}${beyond[3] ? " and more" : ""} →`;
    cue.hidden = !beyond.length;
  };
  scroll.before(cue);
  const sizes = new ResizeObserver(() => requestAnimationFrame(update));
  [scroll, scroll.firstElementChild].forEach((each) => sizes.observe(each));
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
