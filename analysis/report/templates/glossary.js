// Marks the glossary's terms and encodings wherever they appear, and explains the one pointed at.

const glossary = all("#glossary dt");
const meanings = new Map(glossary.map((dt) => [dt.textContent, dt.nextElementSibling.textContent]));
const entriesOf = (...kinds) =>
  glossary.filter((dt) => kinds.includes(dt.dataset.kind)).map((dt) => dt.textContent);

function patternFor(entries) {
  const patterns = entries
    .sort((a, b) => b.length - a.length)
    .map((entry) => {
      const escaped = entry.replace(/[.*+?^${}()|[\]\\]/g, "\\$&");
      // "the smallest" is plain English, and not the encoding of that name.
      const before = entry === "smallest" ? "(?<![\\w-]|the )" : /^\w/.test(entry) ? "(?<![\\w-])" : "";
      return `${before}${escaped}(?![\\w-])`;
    });
  return new RegExp(`(${patterns.join("|")})`);
}

function markEntries() {
  const terms = patternFor(entriesOf("term"));
  const everything = patternFor(entriesOf("term", "encoding"));
  const cellTerms = entriesOf("cell");
  const walker = document.createTreeWalker(document.querySelector("main"), NodeFilter.SHOW_TEXT);
  const nodes = [];
  while (walker.nextNode()) nodes.push(walker.currentNode);
  for (const node of nodes) {
    const parent = node.parentElement;
    if (!/[^\d\s.,/]/.test(node.data) || parent.closest("svg, a, pre, summary, #glossary")) continue;
    // In notes, names such as "product" and "binary" are more often ordinary words.
    const pieces =
      parent.closest("td, th") && cellTerms.includes(node.data.trim())
        ? ["", node.data.trim(), ""]
        : node.data.split(parent.closest(".note") ? terms : everything);
    if (pieces.length === 1) continue;
    const marked = (text) => Object.assign(element("abbr", "", text), { title: meanings.get(text) });
    node.replaceWith(...pieces.map((text, at) => (at % 2 ? marked(text) : text)));
  }
}

function explain(target) {
  const box = document.getElementById("explanation");
  box.hidden = target?.tagName !== "ABBR";
  if (box.hidden) return;
  target.removeAttribute("title"); // or the browser would show it a second time
  box.replaceChildren(element("b", "", target.textContent), ` ${meanings.get(target.textContent)}`);
  box.style.left = "0";
  const { left, top, bottom } = target.getBoundingClientRect();
  const fitsBelow = bottom + box.offsetHeight + 8 < innerHeight;
  const rightmost = document.documentElement.clientWidth - box.offsetWidth - 4;
  box.style.left = `${scrollX + Math.max(4, Math.min(left, rightmost))}px`;
  box.style.top = `${scrollY + (fitsBelow ? bottom + 4 : top - box.offsetHeight - 4)}px`;
}
