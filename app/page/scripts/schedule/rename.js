// Gives a schedule another name.

import { call, jsonOf, schedulePath } from "../api.js";
import { ask, el, field } from "../dom.js";

const LONGEST_NAME = 1000;

/** Resolves to the schedule's new status document, or to null if the planner gives up. */
export async function rename({ id, name }) {
  const input = el("input", { value: name ?? "", maxlength: LONGEST_NAME });
  const answered = ask("Rename this schedule", "Rename", field("Name", input));
  input.select();
  if (!(await answered)) return null;
  const body = JSON.stringify({ name: input.value.trim() || null });
  return jsonOf(
    await call(schedulePath(id), { method: "PATCH", body, headers: { "Content-Type": "application/json" } }),
  );
}
