// Choosing the curves. matplotlib has drawn every encoding in its own look (figures/svg.py), and
// report.css greys those with the class "grey". Nothing is plotted here.

const partsOf = (figure, label) =>
  all("g[data-label]", figure).filter((part) => part.dataset.label === label);

function element(name, className, ...children) {
  const made = Object.assign(document.createElement(name), { className });
  made.append(...children);
  return made;
}

// A piece of the curve's line with one of its markers, for the legend.
function sample(parts) {
  const part = parts.find((each) => !each.matches(".detail"));
  const line = part.querySelector(":scope > path")?.getAttribute("style") ?? "";
  const holder = element("span", "");
  holder.innerHTML = '<svg viewBox="0 -5 26 10" aria-hidden="true"><path d="M0 0H26"/></svg>';
  holder.querySelector("path").setAttribute("style", line);
  for (const markers of all(":scope > g", part)) {
    const marker = markers.querySelector("use")?.cloneNode();
    marker?.setAttribute("x", 13);
    marker?.setAttribute("y", 0);
    if (marker) holder.firstChild.append(marker);
  }
  return holder.firstChild;
}

function addLegend(curves) {
  const labels = (selector) => [...new Set(all(selector, curves).map((g) => g.dataset.label))];
  const legend = element("div", "legend");
  const encodings = labels("g[data-label]:not(.reference)").sort(byName.compare);
  for (const label of encodings) {
    const parts = partsOf(curves, label);
    const box = Object.assign(element("input", ""), { type: "checkbox", value: label });
    box.defaultChecked = !parts[0].matches(".grey");
    legend.append(element("label", "", box, sample(parts), label));
  }
  for (const label of labels("g.reference")) {
    legend.append(element("span", "", sample(partsOf(curves, label)), label));
  }
  for (const part of all("g[data-label]", curves)) {
    part.prepend(document.createElementNS(part.namespaceURI, "title"));
    part.firstChild.textContent = part.dataset.label;
  }
  const button = (action, text) => {
    const made = Object.assign(element("button", "", text), { type: "button" });
    made.dataset.curves = action;
    return made;
  };
  const controls = element("p", "controls", button("list", `Choose from ${encodings.length} encodings`));
  controls.append(button("all", "All"), button("none", "None"), button("grey", "Hide the grey lines"));
  curves.firstElementChild.setAttribute("aria-label", curves.previousElementSibling.firstChild.data);
  const unsaved = Object.assign(element("p", "notice note unsaved"), { hidden: true, role: "status" });
  curves.append(legend, controls, unsaved);
}

// A choice holds for all figures of the experiment.
function choose(experiment, labels, chosen) {
  for (const box of all(".legend input", experiment)) {
    if (labels.includes(box.value)) box.checked = chosen;
  }
  for (const part of labels.flatMap((label) => partsOf(experiment, label))) {
    part.classList.toggle("grey", !chosen);
    if (chosen) part.parentNode.append(part);
    else part.parentNode.querySelector("g[data-label]").before(part);
  }
  all(".curves", experiment).forEach(explainDownloads);
}

// The files were drawn before the reader chose, so say how to get files with this choice.
function explainDownloads(curves) {
  const boxes = all(".legend input", curves);
  const changed = curves.matches(".no-grey") || boxes.some((box) => box.checked !== box.defaultChecked);
  const chosen = JSON.stringify(boxes.filter((box) => box.checked).map((box) => box.value));
  const note = curves.querySelector(".unsaved");
  note.hidden = !changed;
  note.replaceChildren(
    "The PDF and PNG downloads do not follow your choice. To name these curves in them, put ",
    element("code", "", `show: ${chosen.replaceAll('","', '", "')}`),
    " under analysis in the configuration, and run cardlab again.",
  );
  curves.parentElement.querySelector(".downloads").classList.toggle("original", changed);
}

function useCurveButton(button) {
  const curves = button.closest(".curves");
  const action = button.dataset.curves;
  const boxes = all(".legend input", curves);
  if (action === "list") {
    button.setAttribute("aria-pressed", curves.classList.toggle("choosing"));
    // The list comes before its button, so Tab would lead away from it.
    if (curves.matches(".choosing")) boxes[0]?.focus({ preventScroll: true });
  } else if (action === "grey") {
    button.setAttribute("aria-pressed", curves.classList.toggle("no-grey"));
    explainDownloads(curves);
  } else choose(curves.closest(".experiment"), boxes.map((box) => box.value), action === "all");
}
