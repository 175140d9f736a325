// The API key: asked for once, and kept for this tab unless the planner chooses to keep it on the device.

import { ask, el, field, notice } from "./dom.js";
import { deviceStorage, tabStorage } from "./storage.js";

let key = tabStorage.read("key") ?? deviceStorage.read("key");
let openPrompt = null;

export const currentKey = () => key;

async function prompt(wasRefused) {
  // A header can carry nothing but printable ASCII.
  const input = el("input", { type: "password", autocomplete: "off", pattern: "[ -~]*", required: !key || wasRefused });
  const keep = el("input", { type: "checkbox", checked: deviceStorage.read("key") !== null });
  const hint = key && !wasRefused ? "Leave it empty to forget the present key." : "Whoever runs this service has it.";
  const submitted = await ask(
    "This service needs an API key",
    "Continue",
    wasRefused && notice("error", "That key was not accepted."),
    field("API key", input, hint),
    el("label.check", keep, "Remember on this device"),
  );
  if (!submitted) return false;
  key = input.value.trim() || null;
  tabStorage.write("key", key);
  deviceStorage.write("key", keep.checked ? key : null);
  return true;
}

/** Resolves to whether a key was entered. Calls that arrive together share one dialog. */
export function askForKey({ wasRefused = false } = {}) {
  openPrompt ??= prompt(wasRefused).finally(() => (openPrompt = null));
  return openPrompt;
}
