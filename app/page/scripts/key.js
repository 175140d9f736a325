// The API key: asked for once, and kept for this tab unless the planner chooses to keep it on the device.

import { ask, button, el, field, notice } from "./dom.js";
import { deviceStorage, tabStorage } from "./storage.js";

let key = tabStorage.read("key") ?? deviceStorage.read("key");
let openPrompt = null;

export const currentKey = () => key;

/** It gets a "change" event whenever a key is entered. */
export const keyChanges = new EventTarget();

function setKey(value, isForDevice) {
  key = value;
  tabStorage.write("key", key);
  deviceStorage.write("key", isForDevice ? key : null);
}

async function prompt(wasRefused) {
  // A header can carry nothing but printable ASCII.
  const input = el("input", { type: "password", autocomplete: "off", pattern: " *[!-~][ -~]*", required: true });
  const keep = el("input", { type: "checkbox", checked: deviceStorage.read("key") !== null });
  const forget = () => {
    setKey(null);
    location.reload();
  };
  const submitted = await ask(
    "This service needs an API key",
    "Continue",
    wasRefused && notice("error", "That key was not accepted."),
    field("API key", input, "Whoever runs this service has it."),
    el("label.check", keep, "Remember on this device"),
    key && !wasRefused && el("div", button("Forget the present key", forget, { kind: "link" })),
  );
  if (!submitted) return false;
  setKey(input.value.trim(), keep.checked);
  keyChanges.dispatchEvent(new Event("change"));
  return true;
}

/** Resolves to whether a key was entered. Calls that arrive together share one dialog. */
export function askForKey({ wasRefused = false } = {}) {
  openPrompt ??= prompt(wasRefused).finally(() => (openPrompt = null));
  return openPrompt;
}
