// The download menu. Files are fetched rather than linked to, because a link cannot carry the API key.

import { getBlob, schedulePath } from "../api.js";
import { el } from "../dom.js";
import { menu } from "../menu.js";
import { scheduleName } from "./state.js";

const FILES = [
  { label: "Dispatch list for Excel", route: "/export?format=xlsx", ending: "dispatch.xlsx", needsPlan: true },
  { label: "Dispatch list as CSV", route: "/export?format=csv", ending: "dispatch.csv", needsPlan: true },
  { label: "Schedule as JSON", route: "", ending: "schedule.json", needsPlan: true },
  { label: "Request as JSON", route: "/request", ending: "request.json", needsPlan: false },
];
const KEEP_BLOB_MS = 60_000;

async function save(schedule, { route, ending }) {
  const address = URL.createObjectURL(await getBlob(schedulePath(schedule.id) + route));
  const stem = (scheduleName(schedule).match(/[\p{L}\p{M}\p{N}]+/gu) ?? []).slice(0, 12);
  el("a", { href: address, download: [...stem, ending].join("-") }).click();
  setTimeout(() => URL.revokeObjectURL(address), KEEP_BLOB_MS);
}

/** `attempt(action)` runs an action and shows its failure. */
export function downloadMenu(schedule, attempt, signal) {
  const files = FILES.filter(({ needsPlan }) => schedule.summary || !needsPlan);
  return menu("Download", [files.map((file) => [file.label, () => attempt(() => save(schedule, file))])], { signal });
}
