// The links in the top bar that belong to a plant's plan. They are there once a plan is in force.

import { el, fill, select } from "../dom.js";
import { go } from "../navigation.js";
import { deviceStorage } from "../storage.js";
import { listPlans, planPath } from "./api.js";

const VIEWS = [
  ["", "Plan in force"],
  ["/history", "History"],
  ["/shop", "Shop"],
  ["/floor", "Floor"],
];

export class PlanLinks {
  element = el("span.plan-links");
  names = [];

  /** The plant that this device looked at last, or else the one whose plan is newest. Undefined while there is none. */
  get name() {
    return this.names.find((name) => name === this.chosen) ?? this.names[0];
  }

  chosen = deviceStorage.read("plant");

  choose(name) {
    this.chosen = name;
    deviceStorage.write("plant", name);
    this.render();
  }

  async refresh() {
    this.names = (await listPlans()).map(({ name }) => name);
    this.render();
  }

  render() {
    const { name, names } = this;
    const onchange = ({ target }) => go(planPath(target.value));
    const plants =
      names.length > 1 &&
      select(
        names.toSorted().map((each) => [each, each]),
        name,
        { "aria-label": "Plant", onchange },
      );
    const link = ([suffix, label]) => el("a", { href: `#/${planPath(name)}${suffix}` }, label);
    fill(this.element, name !== undefined && [plants, VIEWS.map(link)]);
    markPresentLink();
  }
}

export function markPresentLink() {
  for (const link of document.querySelectorAll("nav a")) {
    const isPresent =
      link.hash === location.hash.split("?")[0] || (link.hash === "#/new" && ["", "#/"].includes(location.hash));
    link.setAttribute("aria-current", isPresent ? "page" : "false");
  }
}
