// Putting a schedule in force, with the questions that this needs the first time.

import { ask, el, field, fill, select } from "../dom.js";
import { Refusal } from "../failure.js";
import { formDialog } from "../form-dialog.js";
import { localTime } from "../format.js";
import { deviceStorage } from "../storage.js";
import { headOf, listPlans, plannerName, publish } from "./api.js";

const LONGEST_NAME = 100;

/** As in "Anna, 15 Mar 2027, 10:32". */
export const whoAndWhen = ({ metadata, published_at: time }) =>
  [authorOf(metadata), localTime(time)].filter(Boolean).join(", ");

export const authorOf = (metadata) => (typeof metadata?.by === "string" ? metadata.by : null);

function nameField() {
  const input = el("input", { value: plannerName(), maxlength: LONGEST_NAME, autocomplete: "name" });
  const save = () => deviceStorage.write("planner", input.value.trim());
  return {
    element: field("Your name", input, "The history shows it beside your changes. This device remembers it."),
    save,
  };
}

/** Resolves to whether the planner answered. */
export async function askForName() {
  const name = nameField();
  const hasAnswered = await ask("Who is planning?", "Continue", name.element);
  if (hasAnswered) name.save();
  return hasAnswered;
}

const signed = (metadata) => ({ by: plannerName() || undefined, ...metadata });

/** Makes a schedule the version after `head`. Resolves to the plan's name, or to null if the planner gives up. */
export async function putInForce(head, scheduleId, metadata) {
  if (plannerName() === null && !(await askForName())) return null;
  try {
    await publish(head, scheduleId, signed(metadata));
  } catch (error) {
    throw error.status === 412
      ? new Refusal("Someone else has just changed the plan, so this was not put in force.")
      : error;
  }
  return head.name;
}

/** For a schedule that belongs to no plan: it begins one, or takes the place of another's. Resolves as `putInForce` does. */
export async function putInForceAsChosen(scheduleId) {
  const heads = await listPlans();
  const newName = el("input", { value: heads.length > 0 ? "" : "Plant", required: true, maxlength: LONGEST_NAME });
  const newField = field("Name of the plant", newName, "Everyone who opens this page then sees this plan.");
  const details = el("div");
  const chosen = () => heads[which.value];
  const showDetails = () => {
    const head = chosen();
    const replaces =
      head &&
      `It takes the place of version ${head.version} (${whoAndWhen(head)}), whose changes it does not have. You can go back to that.`;
    fill(details, head ? el("p.caution", replaces) : newField);
  };
  const which = select([...heads.map(({ name }, index) => [index, name]), ["new", "Another plant"]], null, {
    onchange: showDetails,
  });
  const planner = nameField();
  showDetails();
  const submit = async () => {
    planner.save();
    const name = chosen()?.name ?? newName.value.trim();
    if (/[/\\]|^\.{0,2}$/.test(name)) throw new Refusal("A plant needs a name, with no slash in it.");
    if (!chosen() && heads.some((head) => head.name === name))
      throw new Refusal(`There is a plan for ${name} already.`);
    const head = chosen() ? await headOf(name) : { name };
    if (chosen() && head.version !== chosen().version) {
      heads[which.value] = head;
      showDetails();
      throw new Refusal("Someone else has just changed that plan. Press again to replace it all the same.");
    }
    return putInForce(head, scheduleId);
  };
  const fields = [heads.length > 0 && field("Plan of", which), details, planner.element];
  return formDialog({ title: "Put this plan in force", submitLabel: "Put in force", fields, submit });
}
