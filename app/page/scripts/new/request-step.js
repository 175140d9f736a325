// A JSON request. It is posted byte for byte, since parsing and writing it again would round long numbers.

import { postJson } from "../api.js";
import { card, el, fill, setText } from "../dom.js";
import { count } from "../format.js";
import { Step } from "./step.js";
import { describeRequest } from "./what-was-read.js";

const keepIdsAsWritten = (key, value, context) => (key === "id" && typeof value === "number" && context?.source) || value;

export function requestStep(file, startOver) {
  const explain = ({ pointer, detail }) => [el("span", detail), pointer && el("code", pointer)];
  const step = new Step(file, { post: () => postJson("schedules", file), explain, startOver });
  setText(step.subtitle, "A JSON request, which carries its own stages and settings");

  async function preview() {
    try {
      const request = JSON.parse(await file.text(), keepIdsAsWritten);
      fill(step.body, card("What was read", describeRequest(request, [])));
      step.ready(`${count(request.jobs.length, "order")} ready to solve.`);
    } catch {
      // The service reads more encodings than the browser does, and names any fault exactly.
      fill(step.body);
      step.ready("This file cannot be previewed. Solve sends it to the service, which checks it.");
    }
  }

  preview();
  return step;
}
