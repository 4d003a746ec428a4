"use strict";

// Users' text reaches the page only as text nodes.
function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

// viewsAfter gives, for each location, the position of each thread that has begun.
function viewsAfter(data, step) {
  const begun = new Set(data.steps.filter(s => data.hasViews && s.step <= step).map(s => s.thread));
  const views = (data.locations || []).map(() => new Map([...begun].map(thread => [thread, 0])));
  for (const [at, thread, location, position] of data.moves || []) {
    if (at > step) break;
    if (begun.has(thread)) views[location].set(thread, position);
  }
  return views;
}

// historyRow shows the writes made so far. Of many, it keeps the latest and those in view.
function historyRow(data, location, view, current) {
  const history = data.locations[location];
  const made = [...history.steps.keys()].filter(position => history.steps[position] <= current.step);
  const cell = element("td", "");
  let skipping = false;
  made.forEach((position, i) => {
    const viewers = [...view.keys()].filter(thread => view.get(thread) === position).sort((a, b) => a - b);
    const skip = viewers.length === 0 && made.length - i > 6;
    if (skip && !skipping) cell.append("… ");
    skipping = skip;
    if (skip) return;
    cell.append(element("div", "write", history.values[position], element("small", "", history.numbers[position]),
      ...viewers.map(thread => element("div", thread === current.thread ? "viewer current" : "viewer", "▲ " + data.threads[thread]))));
  });
  return element("tr", location === current.location ? "current" : "", element("th", "", history.name), cell);
}

function showViews(table, data, current) {
  const views = viewsAfter(data, current.step);
  const touched = data.steps.filter(s => s.step <= current.step && s.location >= 0).map(s => s.location)
    .filter(location => data.locations[location].steps.length > 1);
  const latestFirst = new Set(touched.reverse());
  const rows = latestFirst.size > 6 ? [...latestFirst].slice(0, 40) : [...latestFirst].sort((a, b) => a - b);
  table.replaceChildren(...rows.map(location => historyRow(data, location, views[location], current)));
}

function showSource(pane, file, line) {
  const near = Object.keys(file.lines).map(Number).filter(n => Math.abs(n - line) <= 6);
  pane.replaceChildren(...near.map(n => element("div", n === line ? "current" : "",
    element("span", "number", String(n)), file.lines[n], ...(file.fixes[n] ? [element("div", "change", "▲ " + file.fixes[n])] : []))));
}

// reveal scrolls the graph alone, so that the explanation stays where it is.
function reveal(graph, node) {
  const pane = graph.getBoundingClientRect(), box = node.getBoundingClientRect();
  const bottom = Math.min(pane.bottom, Math.max(innerHeight, pane.top + 200));
  if (box.top < pane.top + 30 || box.bottom > bottom) graph.scrollTop += box.bottom - bottom + 60;
  if (box.left < pane.left || box.right > pane.right) graph.scrollLeft += box.left - pane.left - 60;
}

function attach(section) {
  const find = selector => section.querySelector(selector);
  const data = JSON.parse(find("script").textContent);
  if (!data.steps) return;
  const slider = find("input");
  slider.max = data.steps.length - 1;

  function show(index) {
    slider.value = index;
    const current = data.steps[slider.valueAsNumber];
    for (const node of section.querySelectorAll(".node")) {
      node.classList.toggle("current", +node.dataset.step === current.step);
      node.classList.toggle("later", +node.dataset.step > current.step);
    }
    for (const edge of section.querySelectorAll(".graph .edge")) {
      edge.classList.toggle("current", +edge.dataset.to === current.step);
      edge.classList.toggle("later", Math.max(edge.dataset.from, edge.dataset.to) > current.step);
    }
    find(".step").replaceChildren(
      element("div", "", element("b", "", current.number + " " + data.threads[current.thread])),
      element("div", "", current.action), element("div", "", current.origin),
      element("div", "place", current.place));
    showSource(find(".source"), data.files[current.file], current.line);
    showViews(find(".views"), data, current);
    reveal(find(".graph"), find(".node.current"));
  }

  slider.oninput = () => show(slider.valueAsNumber);
  find(".back").onclick = () => show(slider.valueAsNumber - 1);
  find(".forward").onclick = () => show(slider.valueAsNumber + 1);
  section.onclick = event => {
    const clicked = event.target.closest("[data-step]");
    const index = clicked ? data.steps.findIndex(s => s.step === +clicked.dataset.step) : -1;
    if (index < 0) return;
    show(index);
    slider.focus({preventScroll: true}); // so that the arrow keys go on from here
  };
  find(".stepper").hidden = false;
  const culprit = data.steps.findLastIndex(s => s.culprit);
  show(culprit < 0 ? data.steps.length - 1 : culprit);
}

document.querySelectorAll("section").forEach(attach);
