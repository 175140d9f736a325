// A rescue's answer, as a list to act on. What cannot be had is struck out, and the search runs again without it.

import { applyAgain, recordOf } from "../changes/trials.js";
import { button, el, fill } from "../dom.js";
import { count, number } from "../format.js";
import { hasEnded } from "../schedule/state.js";

const MOST_NAMED = 12;

/** An action's words end with what it saves, which no longer holds once it is struck out. */
const withoutGain = ({ words, saved_jobs: saved }) => (saved === null ? words : words.replace(/: [^:]*$/, ""));

/** Only the service's own offers are known to cost their hours. */
function costInWords({ taken, cost }, question) {
  const isInHours = question && !question.body.offers;
  return isInHours ? count(Math.round(cost * 10) / 10, "machine-hour") : count(taken.length, "addition");
}

function verdict({ rescue, tardy_jobs: late }, question, isOver) {
  const { taken, saved, saved_without_offers: free, offered, optimal } = rescue;
  const gained = count(saved.length - free.length, "order");
  const byOrderAlone = free.length > 0 && `A better order of work saves ${count(free.length, "order")} by itself.`;
  let lead = `With ${costInWords(rescue, question)}, ${gained} ${free.length > 0 ? "more " : ""}can be saved.`;
  if (taken.length === 0) lead = offered > 0 ? "Nothing on offer was found to help." : "Nothing is left to offer.";
  if (!isOver) lead = taken.length > 0 ? `So far: ${lead[0].toLowerCase()}${lead.slice(1)}` : "Searching…";
  const proof = optimal && taken.length > 0 && "No other choice saves more, or as much for less.";
  // Saving a weighty order can cost a light one, so the count of those saved is not the whole gain.
  const net =
    taken.length > 0 && `That leaves ${number(late)} late, against ${number(rescue.tardy_jobs_without)} without.`;
  return [byOrderAlone, lead, net, proof].filter(Boolean).join(" ");
}

export class RescueCard {
  element = el("section.card.rescue", { "aria-label": "What would fix this", hidden: true });

  /** `apply(change, manner)` is as in editing.js, and `onChoose(id)` shows an order in the chart. */
  constructor(apply, onChoose) {
    Object.assign(this, { apply, onChoose });
  }

  show(schedule) {
    const { rescue } = schedule.summary;
    Object.assign(this.element, { hidden: !rescue, inert: false });
    if (!rescue) return fill(this.element);
    const isOver = hasEnded(schedule);
    // Only the browser that asked knows the question, and so can ask it again.
    const record = isOver && schedule.trial ? recordOf(schedule.id) : undefined;
    const question = recordOf(schedule.id)?.changes.at(-1);
    const struck = question?.struck ?? [];
    const again = (label, words, list) =>
      record &&
      button(label, () => this.searchAgain(schedule, record, list), {
        kind: "link",
        "aria-label": `${label}: ${words}`,
      });
    const action = (each, index) => {
      const entry = { offer: rescue.taken[index], words: withoutGain(each) };
      return el("li", el("span", each.words), again("Strike out", entry.words, [...struck, entry]));
    };
    const struckOut = ({ words }, index) =>
      el("li", el("s", words), again("Allow again", words, struck.toSpliced(index, 1)));
    return fill(
      this.element,
      el("h2", "What would fix this"),
      el("p", { role: "status" }, verdict(schedule.summary, question, isOver)),
      rescue.actions.length > 0 && el("ul.offers", { "aria-label": "What to do" }, rescue.actions.map(action)),
      rescue.actions.length > 1 &&
        isOver &&
        el("p.hint", "Each says what is lost without it alone, so they do not add up."),
      struck.length > 0 && el("ul.offers.muted", { "aria-label": "Struck out" }, struck.map(struckOut)),
      rescue.saved.length > 0 && this.named("Back on time:", rescue.saved),
      isOver && rescue.unsaved.map(({ message, jobs }) => this.named(message, jobs)),
    );
  }

  named(words, ids) {
    const link = (id) => button(id, () => this.onChoose(id), { kind: "link", title: "Show in the chart" });
    const unnamed = ids.length - MOST_NAMED;
    return el(
      "p.named",
      el("span", words),
      ids.slice(0, MOST_NAMED).map(link),
      unnamed > 0 && `and ${number(unnamed)} more`,
    );
  }

  async searchAgain(schedule, { changes, from }, struck) {
    this.element.inert = true;
    const changed = changes.with(-1, { ...changes.at(-1), struck });
    // In place of this address, since the trial that it names is deleted.
    await this.apply(() => applyAgain(schedule, changed, from), { inPlace: true, replace: true });
    this.element.inert = false;
  }
}
