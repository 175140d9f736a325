// The service writes for callers of its API. A planner gets the same facts, without the JSON.

const CONTROL_NAMES = new Map([
  ["date_order", "Dates"],
  ["decimal_mark", "Numbers"],
  ["encoding", "Characters"],
  ["sheet", "Sheet"],
  ["start", "Plan starts"],
  ["timezone", "Plant's time zone"],
  ["time_unit", "Times are in"],
  ["now", "As of"],
  ["listed_times", "Its times are"],
  ["columns", "The file's columns"],
  ["units", "The file's columns"],
  ["times_per", "A time is for"],
  ["times_in", "Times with no unit"],
  ["dates_in", "Due dates as numbers"],
  ["routes_sheet", "Routings from sheet"],
  ["routes", "Add a file of routings"],
  ["cells", "Mended cells"],
  ["skip_rows", "Skipped rows"],
  ["stages", "Stages and machines"],
  ["machines", "Machines"],
  ["default", "Set-up"],
]);
// A quoted header may hold a full stop, so quotes and braces are passed over whole.
const SENTENCE = /(?:"[^"]*"|\{[^}]*\}|\([^)]*\)|[^.]|\.(?! |$))+\.? ?/g;
const ADVICE =
  /^(?:If|To|Set|`columns`).*`(?:columns|statuses|resources|times_per|times_in|dates_in|units)`|^`columns` \{/;
const REWORDINGS = [
  [/,? as in \{[^}]*\}/g, ""],
  [/, or say that [^{]*\{[^}]*\}/g, ""],
  [/ The headers in row \d+ are .*/g, ""],
  [/end the column's header with \(h:mm\) or \(mm:ss\)/g, "answer the question about it"],
  [
    /`columns` names (column .*?) as "(\w+)", but/g,
    (_, column, role) => `The ${column} is set to hold the ${role.replaceAll("_", " ")}, but`,
  ],
  [/the list has no `(\w+)` column/g, (_, role) => `the list has no ${role.replaceAll("_", " ")} column`],
  [/Kept as metadata/g, "Kept with each order"],
  [/name that one as `stage`/g, "mark that one as the work centre"],
  [/set `columns` to \{"status": null\}/g, "answer “Plan it anyway”"],
  [/map a stage's name to it in `columns`/g, "rename a stage to match"],
  [/(?:Name it|Choose one) in `columns`/g, "Choose the column in the question below or under `columns`"],
];

/** A message with the settings named as the page names them. */
export function inPageTerms(text) {
  const reworded = REWORDINGS.reduce((all, [pattern, words]) => all.replace(pattern, words), text);
  return reworded.replace(/`([^`]+)`/g, (_, name) => `“${CONTROL_NAMES.get(name) ?? name}”`);
}

/** Notes without the sentences that say which setting to write: on the page, a question or a control does that. */
export function plainNotes(notes) {
  const facts = (note) =>
    (note.match(SENTENCE) ?? []).filter((sentence, index) => index === 0 || !ADVICE.test(sentence));
  return notes.map((note) => inPageTerms(facts(note).join("").trim()));
}
