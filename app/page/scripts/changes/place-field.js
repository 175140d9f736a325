// A choice of one machine or, where a change can be wider, of a stage or the whole shop; and a choice of a person.

import { el, field, select, setText } from "../dom.js";

export class PlaceField {
  /** `value` is `{stage, machine}`, with a part left out where the choice is wider. */
  constructor({ model }, label, { allowsWider }) {
    this.places = [];
    const option = (place, text) => el("option", { value: this.places.push(place) - 1 }, text);
    const group = ({ label: stage, machines }) =>
      el(
        "optgroup",
        { label: stage },
        allowsWider && machines.length > 1 && option({ stage }, `All of ${stage}`),
        machines.filter((lane) => !lane.isRetired).map((lane) => option({ stage, machine: lane.label }, lane.label)),
      );
    this.control = el("select", allowsWider && option({}, "The whole shop"), model.stages.map(group));
    this.element = field(label, this.control);
  }

  get value() {
    return this.places[this.control.value];
  }
}

export class PersonField {
  /** `people` are the chart's resources. */
  constructor(people) {
    const hint = el("span");
    const showHint = () => {
      const { capacity } = people[this.control.selectedIndex];
      setText(
        hint,
        capacity > 1 ? `This is for all ${capacity}. To change one of them, list each by name in the shop.` : "",
      );
    };
    this.control = select(
      people.map(({ label }) => [label, label]),
      null,
      { onchange: showHint },
    );
    this.element = field("Who", this.control, hint);
    showHint();
  }

  get value() {
    return { resource: this.control.value };
  }
}
