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
  const begun = new Set(data.steps.filter(s => s.step <= step).map(s => s.thread));
  const views = (data.locations || []).map(() => new Map([...begun].map(thread => [thread, 0])));
  for (const [at, thread, location, position] of data.moves || []) {
    if (at > step) break;
    views[location].set(thread, position);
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
    const origin = position === 0 ? "initial" : "#" + (history.steps[position] + 1);
    cell.append(element("div", "write", history.values[position], element("small", "", origin),
      ...viewers.map(thread => element("div", thread === current.thread ? "viewer current" : "viewer", "▲ " + data.threads[thread]))));
  });
  return element("tr", location === current.location ? "current" : "", element("th", "", history.name), cell);
}

function showViews(table, data, current) {
  const views = viewsAfter(data, current.step);
  const touched = data.steps.filter(s => s.step <= current.step && s.location >= 0).map(s => s.location);
  const latestFirst = new Set(touched.reverse());
  const rows = latestFirst.size > 6 ? [...latestFirst] : [...latestFirst].sort((a, b) => a - b);
  table.replaceChildren(...rows.map(location => historyRow(data, location, views[location], current)));
}

function attach(section) {
  const find = selector => section.querySelector(selector);
  const data = JSON.parse(find("script").textContent);
  if (!data.steps) return;
  const slider = find("input");
  slider.max = data.steps.length - 1;

  function show(index, scroll) {
    slider.value = index;
    const current = data.steps[slider.valueAsNumber];
    for (const node of section.querySelectorAll(".node")) {
      node.classList.toggle("current", +node.dataset.step === current.step);
      node.classList.toggle("later", +node.dataset.step > current.step);
    }
    for (const edge of section.querySelectorAll(".edge")) {
      edge.classList.toggle("current", +edge.dataset.to === current.step);
      edge.classList.toggle("later", Math.max(edge.dataset.from, edge.dataset.to) > current.step);
    }
    find(".step").replaceChildren(
      element("div", "", element("b", "", "#" + (current.step + 1) + " " + data.threads[current.thread])),
      element("div", "", current.action), element("div", "", current.origin),
      element("div", "place", current.place), element("div", "", current.code));
    if (data.hasViews) showViews(find(".views"), data, current);
    if (scroll) find(".node.current").scrollIntoView({block: "nearest", inline: "nearest"});
  }

  slider.oninput = () => show(slider.valueAsNumber, true);
  find(".back").onclick = () => show(slider.valueAsNumber - 1, true);
  find(".forward").onclick = () => show(slider.valueAsNumber + 1, true);
  section.onclick = event => {
    const clicked = event.target.closest("[data-step]");
    const index = clicked ? data.steps.findIndex(s => s.step === +clicked.dataset.step) : -1;
    if (index < 0) return;
    show(index, true);
    slider.focus({preventScroll: true}); // so that the arrow keys go on from here
  };
  find(".stepper").hidden = false;
  const culprit = data.steps.findLastIndex(s => s.culprit);
  show(culprit < 0 ? data.steps.length - 1 : culprit, false);
}

document.querySelectorAll("section").forEach(attach);
