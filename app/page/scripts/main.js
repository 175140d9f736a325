// Shows the view that the address names. Each view gets a signal that is aborted when the planner leaves it.

import { keyIsRequired } from "./api.js";
import { comparisonView } from "./compare/view.js";
import { dispatchView } from "./dispatch-list.js";
import { fill } from "./dom.js";
import { historyView } from "./history.js";
import { askForKey } from "./key.js";
import { NewScheduleView } from "./new/view.js";
import { ScheduleView } from "./schedule/view.js";

const main = document.querySelector("main");
// Kept while the page is open, so that going back from a result finds the file and its settings as they were.
const newSchedule = new NewScheduleView();
let leaving = new AbortController();
let scheduleOnShow = null;

function startAnew(file) {
  location.hash = "#/";
  newSchedule.open(file);
}

function viewFor(hash, signal) {
  const [, id, part, other] = /^#\/schedules\/([\w-]+)(?:\/(\w+)(?:\/([\w-]+))?)?/.exec(hash) ?? [];
  scheduleOnShow = null;
  if (part === "dispatch") return ["Dispatch list", dispatchView(id, signal)];
  if (part === "compare" && other) return ["Comparison", comparisonView(id, other, signal)];
  if (id) {
    scheduleOnShow = new ScheduleView(id, signal, startAnew);
    return ["Schedule", scheduleOnShow.element];
  }
  if (hash.startsWith("#/schedules")) return ["Past schedules", historyView(signal)];
  return ["New schedule", newSchedule.element];
}

function show() {
  leaving.abort();
  leaving = new AbortController();
  const [title, element] = viewFor(location.hash, leaving.signal);
  document.title = `${title} · Dueline`;
  fill(main, element);
  for (const link of document.querySelectorAll("nav a")) {
    link.setAttribute("aria-current", link.textContent === title ? "page" : "false");
  }
}

window.addEventListener("hashchange", () => {
  show();
  main.focus({ preventScroll: true });
  window.scrollTo(0, 0);
});

// A file may be dropped anywhere: left to itself, the browser would leave the page to open it.
window.addEventListener("dragover", (event) => {
  if (!event.dataTransfer.types.includes("Files")) return;
  event.preventDefault();
  document.body.classList.add("dragging");
});
window.addEventListener("dragleave", () => document.body.classList.remove("dragging"));
window.addEventListener("drop", (event) => {
  document.body.classList.remove("dragging");
  const [file] = event.dataTransfer.files;
  if (!file) return;
  event.preventDefault();
  if (!scheduleOnShow?.takeFile(file)) startAnew(file);
});

const changeKey = document.querySelector("#change-key");
changeKey.addEventListener("click", async () => (await askForKey()) && show());
keyIsRequired.then((isRequired) => (changeKey.hidden = !isRequired));

show();
