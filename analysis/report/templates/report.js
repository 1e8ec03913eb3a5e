// The claims' filter, links, downloads, and the events of the whole page.

function showChosenVerdicts() {
  const chosen = all("#claims input:checked").map((box) => box.dataset.verdict);
  for (const line of all(".claim [data-verdict]")) line.hidden = !chosen.includes(line.dataset.verdict);
  for (const part of all(".claim, .paper")) {
    part.hidden = all("[data-verdict]", part).every((line) => line.hidden);
  }
}

function reveal(hash) {
  const target = document.getElementById(decodeURIComponent(hash.slice(1)));
  if (target?.matches("details")) target.open = true;
  if (!target) return;
  target.scrollIntoView();
  // The next Tab goes on from here.
  Object.assign(target, { tabIndex: -1 }).focus({ preventScroll: true });
}

// Opening an experiment moves all that is below it, so the browser's own way back, by the distance
// from the top, would miss. The history keeps the link that was followed, and where it was.
function goTo(link) {
  history.scrollRestoration = "manual";
  history.replaceState({ link: all("a").indexOf(link), top: link.getBoundingClientRect().top }, "");
  history.pushState(null, "", link.hash);
  history.scrollRestoration = "auto";
  reveal(link.hash);
}

function arrive() {
  const link = all("a")[history.state?.link];
  if (!link) return reveal(location.hash);
  scrollBy(0, link.getBoundingClientRect().top - history.state.top);
  link.focus({ preventScroll: true });
}

// Saves the page's own copy of a file, under a name that starts with the experiment's.
async function download(link, source) {
  let { body } = await fetch(source);
  if (link.dataset.gzip) body = body.pipeThrough(new DecompressionStream("gzip"));
  const blob = new Blob([await new Response(body).arrayBuffer()], { type: "application/octet-stream" });
  Object.assign(element("a", ""), { href: URL.createObjectURL(blob), download: link.download }).click();
}

function followLink(link, event) {
  const image = link.download.endsWith(".png") && link.closest("figure").querySelector("img");
  const source = link.dataset.gzip ? `data:;base64,${link.dataset.gzip}` : image?.src;
  if (source) {
    event.preventDefault();
    download(link, source);
  } else if (link.getAttribute("href").startsWith("#") && !(event.ctrlKey || event.metaKey)) {
    event.preventDefault();
    goTo(link);
  }
}

document.addEventListener("click", (event) => {
  const near = (selector) => event.target.closest(selector);
  explain(event.target);
  if (near("a")) followLink(near("a"), event);
  else if (near(".table th")) sortBy(near("th"));
  else if (near("[data-curves]")) useCurveButton(near("[data-curves]"));
  else if (near("g.grey")) choose(near(".experiment"), [near("g.grey").dataset.label], true);
  else if (near("[data-open]")) {
    all("#experiments details").forEach((each) => (each.open = near("button").dataset.open === "true"));
  } else if (near(".experiment > summary") && !near(".experiment").open) {
    history.replaceState(null, "", `#${encodeURIComponent(near(".experiment").id)}`);
  }
});
document.addEventListener("input", ({ target }) => {
  if (target.type === "search") filterBy(target);
  else if (target.dataset.verdict) showChosenVerdicts();
  else {
    target.closest(".curves").classList.add("choosing"); // so that the box can be ticked again
    choose(target.closest(".experiment"), [target.value], target.checked);
  }
});
document.addEventListener("mouseover", ({ target }) => explain(target));
addEventListener("popstate", arrive);

all(".table table:not(.prose)").forEach(alignNumbers);
all(".table > .scroll").forEach(addScrollCue);
all(".curves").forEach(addLegend);
markEntries();
showChosenVerdicts();
arrive();
