// The history of a plan: who put what in force, and when. Going back to a version makes it the next one.

import { comparisonPath, getJson, schedulePath } from "../api.js";
import { button, el, fill, table } from "../dom.js";
import { failureNotice } from "../failure.js";
import { localTime, number } from "../format.js";
import { go } from "../navigation.js";
import { planPath, plannerName, watchPlan } from "./api.js";
import { askForName, authorOf, putInForce } from "./publishing.js";

const PAGE_SIZE = 25;

export function versionsView(name, signal) {
  const messages = el("div.stack");
  const list = el("section.card", el("p.muted", "Loading…"));
  const planner = el("p.subtitle");
  let [head, versions, cursor] = [null, [], null];

  async function attempt(action) {
    fill(messages);
    try {
      await action();
    } catch (error) {
      fill(messages, failureNotice(error, { retry: () => attempt(action) }));
    }
  }

  async function load(from) {
    const query = new URLSearchParams({ limit: PAGE_SIZE, ...(from && { cursor: from }) });
    const page = await getJson(`${planPath(name)}/versions?${query}`, signal);
    versions = [...(from ? versions : []), ...page.items];
    cursor = page.next_cursor;
    fill(
      list,
      table("Versions", columns, versions),
      cursor &&
        el(
          "div.actions",
          button("Show older", () => attempt(() => load(cursor)), { kind: "plain" }),
        ),
    );
  }

  function showPlanner() {
    const change = button("Change", async () => (await askForName()) && showPlanner(), {
      kind: "link",
      "aria-label": "Change your name",
    });
    fill(planner, plannerName() ? `Your changes are signed ${plannerName()}.` : "Your changes are not signed.", change);
  }

  const isStored = ({ summary }) => Boolean(summary);
  const what = (entry) => {
    const words = entry.restores_version
      ? `Back to version ${entry.restores_version}`
      : (entry.metadata?.what ?? entry.reason ?? entry.schedule_name ?? "A new plan");
    return isStored(entry)
      ? el("a", { href: `#/${schedulePath(entry.schedule_id)}` }, String(words))
      : [String(words), el("div.hint", "Its schedule has been deleted.")];
  };
  const actions = (entry) => {
    const before = versions.find(({ version }) => version === entry.version - 1);
    const goBack = async () => (await putInForce(head, entry.schedule_id)) && go(planPath(name));
    const canCompare = before && isStored(before) && isStored(entry);
    return [
      canCompare && el("a", { href: `#/${comparisonPath(before.schedule_id, entry.schedule_id)}` }, "What changed"),
      entry.version === head.version && el("span.badge.good", "In force"),
      entry.schedule_id !== head.schedule_id &&
        isStored(entry) &&
        button("Go back to this", () => attempt(goBack), { "aria-label": `Go back to version ${entry.version}` }),
    ];
  };
  const columns = [
    { title: "Version", cell: ({ version }) => number(version) },
    { title: "What", kind: "lineage", cell: what },
    { title: "Who", kind: "text", cell: ({ metadata }) => authorOf(metadata) ?? el("span.muted", "Not signed") },
    { title: "When", kind: "text", cell: (entry) => localTime(entry.published_at) },
    { title: "Late orders", kind: "number", cell: ({ summary }) => (summary ? number(summary.tardy_jobs) : "–") },
    { title: el("span.unseen", "Actions"), cell: (entry) => el("div.actions.at-end", actions(entry)) },
  ];

  const onHead = (latest) => {
    head = latest;
    return load(null);
  };
  showPlanner();
  attempt(() => watchPlan(name, onHead, () => {}, signal));
  return el("div.stack", el("div.page-head", el("div", el("h1", `History of ${name}`), planner)), messages, list);
}
