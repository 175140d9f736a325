// The first screen: a place to drop a file, and the examples that ship with the page.

import { ApiError, UNREACHABLE } from "../api.js";
import { button, el, fill } from "../dom.js";
import { failureNotice } from "../failure.js";

const EXAMPLES = [
  { name: "joinery", title: "Joinery", about: "12 orders through sawing, routing and finishing" },
  { name: "circuit-boards", title: "Circuit-board plant", about: "120 orders, with set-ups and two shifts" },
  { name: "powder-coating", title: "Powder coating", about: "24 orders, with an oven that cures in loads" },
];

async function fetchExample(name) {
  const response = await fetch(`static/examples/${name}`).catch(() => null);
  if (!response?.ok) throw new ApiError(response?.status ?? UNREACHABLE);
  return response;
}

export function welcome(open, message) {
  const messages = el("div.stack", message);
  const picker = el("input", {
    type: "file",
    accept: ".csv,.tsv,.txt,.xlsx,.xlsm,.xlsb,.xls,.ods,.json",
    hidden: true,
    onchange: () => picker.files[0] && open(picker.files[0]),
  });

  async function openExample(name) {
    try {
      const [orders, settings] = await Promise.all([fetchExample(`${name}.csv`), fetchExample(`${name}.json`)]);
      open(new File([await orders.blob()], `${name}.csv`), await settings.json());
    } catch (error) {
      fill(messages, failureNotice(error, { retry: () => openExample(name) }));
    }
  }

  const exampleButton = ({ name, title, about }) =>
    button([el("strong", title), el("span.muted", about)], () => openExample(name), { kind: "example" });
  return el(
    "div.welcome",
    el("h1", "Schedule your orders so that the fewest are late"),
    el("p.intro", "Get a plan for every machine, with proof of how close it is to the best possible."),
    messages,
    el(
      "div.drop-zone",
      el("img", { src: "static/sheet.svg", alt: "", width: 52, height: 52 }),
      el("h2", "Drop your order list here"),
      el("p.muted", "An Excel or CSV file with each order's id, due date and time at each stage, or a JSON request."),
      button("Choose a file", () => picker.click(), { kind: "primary" }),
      picker,
    ),
    el("h2.divider", "Or try an example"),
    el("div.examples", EXAMPLES.map(exampleButton)),
  );
}
