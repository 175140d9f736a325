// Shows the view that the address names. Each view gets a signal that is aborted when the planner leaves it.

import { keyIsRequired } from "./api.js";
import { comparisonView } from "./compare/view.js";
import { dispatchView } from "./print/view.js";
import { fill } from "./dom.js";
import { floorView } from "./floor/view.js";
import { historyView } from "./history.js";
import { askForKey, currentKey, keyChanges } from "./key.js";
import { loadedView } from "./loaded-view.js";
import { go, takeInPlace } from "./navigation.js";
import { NewScheduleView } from "./new/view.js";
import { headOf, planChanges, planPath } from "./plans/api.js";
import { PlanLinks, markPresentLink } from "./plans/masthead.js";
import { versionsView } from "./plans/versions.js";
import { ScheduleView } from "./schedule/view.js";
import { shopView } from "./shop/view.js";

const main = document.querySelector("main");
// Kept while the page is open, so that going back from a result finds the file and its settings as they were.
const newSchedule = new NewScheduleView();
const planLinks = new PlanLinks();
let leaving = new AbortController();
let scheduleOnShow = null;

function startAnew(file) {
  go("new");
  newSchedule.open(file);
}

function scheduleView() {
  scheduleOnShow ??= new ScheduleView(startAnew);
  return scheduleOnShow;
}

function viewOfSchedule([id, part, other], signal) {
  if (!id) return ["Past schedules", historyView(signal)];
  if (part === "dispatch") return ["Dispatch list", dispatchView(id, signal)];
  if (part === "compare" && other) return ["Comparison", comparisonView(id, other, signal)];
  if (part === "shop") return ["The shop", shopView(() => id, signal)];
  scheduleView().show(id, signal);
  return ["Schedule", scheduleOnShow.element];
}

function viewOfPlan([name, part], query, signal) {
  planLinks.choose(name);
  if (part === "history") return ["History", versionsView(name, signal)];
  if (part === "shop") return ["The shop", shopView(async () => (await headOf(name, signal)).schedule_id, signal)];
  if (part === "floor") return ["Floor", floorView(name, query, signal)];
  scheduleView().followPlan(name, signal);
  return [name, scheduleOnShow.element];
}

/** The plan in force, or the way to a first schedule while there is none. */
function homeView(signal) {
  return loadedView(async () => {
    await planLinks.refresh();
    if (planLinks.name === undefined) return newSchedule.element;
    if (!signal.aborted) go(planPath(planLinks.name), { replace: true });
    return null;
  });
}

function decoded(part) {
  try {
    return decodeURIComponent(part);
  } catch {
    return part;
  }
}

function viewFor(hash, signal) {
  const [path, query] = hash.replace(/^#\/?/, "").split("?");
  const [kind, ...parts] = path.split("/").map(decoded);
  if (kind === "schedules") return viewOfSchedule(parts, signal);
  if (kind === "plans" && parts[0]) return viewOfPlan(parts, new URLSearchParams(query), signal);
  return ["New schedule", kind === "new" ? newSchedule.element : homeView(signal)];
}

function show({ inPlace = false } = {}) {
  leaving.abort();
  leaving = new AbortController();
  if (!inPlace) {
    scheduleOnShow?.close();
    scheduleOnShow = null;
  }
  const [title, element] = viewFor(location.hash, leaving.signal);
  markPresentLink();
  if (element.isConnected && inPlace) return;
  document.title = `${title} · Dueline`;
  fill(main, element);
}

window.addEventListener("hashchange", () => {
  const inPlace = takeInPlace();
  show({ inPlace });
  if (inPlace) return;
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

// The view on show reports whatever keeps the service from answering, and asks for the key.
const refreshLinks = () => planLinks.refresh().catch(() => {});
for (const source of [keyChanges, planChanges]) source.addEventListener("change", refreshLinks);
document.querySelector("nav").prepend(planLinks.element);

const changeKey = document.querySelector("#change-key");
changeKey.addEventListener("click", () => askForKey());
keyIsRequired.then((isRequired) => {
  changeKey.hidden = !isRequired;
  if (!isRequired || currentKey()) refreshLinks();
});

show();
