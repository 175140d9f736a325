// How the file is read: its sheets, spellings, columns and mended cells. Left alone, the service works each one out.

import { jsonOf, postFile } from "../api.js";
import { button, el, field, fill, iconButton, select } from "../dom.js";
import { STAGE_TIME, columnsTable } from "./columns-table.js";

const TIME_UNITS = ["Seconds", "Minutes", "Hours", "Days"].map((label) => [label.toLowerCase(), label]);
export const CHOICES = {
  date_order: [
    ["dmy", "Day first (31/12/2027)"],
    ["mdy", "Month first (12/31/2027)"],
    ["ymd", "Year first (27/12/31)"],
  ],
  decimal_mark: [
    [".", "Decimal point (1,234.5)"],
    [",", "Decimal comma (1.234,5)"],
  ],
  encoding: [
    ["utf-8", "Unicode (UTF-8)"],
    ["cp1252", "Western European"],
    ["cp1250", "Central European"],
    ["cp1251", "Cyrillic"],
    ["cp1253", "Greek"],
    ["cp1254", "Turkish"],
    ["cp1257", "Baltic"],
    ["cp850", "Western European, DOS"],
    ["mac-roman", "Western European, Mac"],
    ["cp932", "Japanese"],
    ["cp949", "Korean"],
    ["gb18030", "Chinese, simplified"],
    ["cp950", "Chinese, traditional"],
  ],
  times_per: [
    ["order", "The whole order"],
    ["piece", "One piece"],
  ],
  times_in: TIME_UNITS,
  dates_in: TIME_UNITS,
};
export const LABELS = {
  date_order: "Dates",
  decimal_mark: "Numbers",
  encoding: "Characters",
  times_per: "A time is for",
  times_in: "Times with no unit",
  dates_in: "Due dates as numbers",
};
/** Every reading setting that holds for the next list too. */
export const LASTING = [...Object.keys(LABELS), "sheet", "routes_sheet", "columns", "statuses", "units", "shared_machines"];
/** Another value for one of these gives other headers. */
const OF_THE_TABLE = ["sheet", "routes_sheet", "encoding"];
const FEW_COLUMNS = 8;
const isObject = (value) => value?.constructor === Object;

export class ReadingForm {
  values = { columns: {} };
  /** What was typed to mend a cell and not yet sent, by the cell's name. */
  drafts = new Map();
  controls = new Map();
  previews = new Map();

  /** `onChange({isNewTable})` follows each change. `stages` adds and removes the stages that columns stand for. */
  constructor(file, onChange, stages) {
    Object.assign(this, { file, onChange, stages });
    this.fields = el("div.field-grid");
    this.sheetField = el("div.sheet");
    this.columnsElement = el("div.stack.tight");
    this.element = el("details.reading", el("summary", "Change how the file is read"), this.fields);
    this.picker = el("input", { type: "file", hidden: true, onchange: () => this.takeRoutings() });
    this.show(null);
  }

  /** `routes` is the second file, which `postFile` sends as a part of its own. */
  settings() {
    return { ...this.values, routes: this.routes };
  }

  /** Before another shop's settings are adopted. What was chosen for this very file stays. */
  forgetLasting() {
    const { sheet, routes_sheet, encoding, cells, skip_rows, date_order, decimal_mark } = this.values;
    const kept = Object.entries({ sheet, routes_sheet, encoding, cells, skip_rows, date_order, decimal_mark });
    this.values = { ...Object.fromEntries(kept.filter(([, value]) => value !== undefined)), columns: {} };
  }

  /** The file as the service sees it under these settings. The same ones are not asked for twice. */
  async preview(settings, signal) {
    const key = JSON.stringify(settings);
    if (!this.previews.has(key)) {
      if (this.previews.size > 8) this.previews.clear();
      this.previews.set(key, await jsonOf(await postFile("schedules/import/preview", this.file, settings, signal)));
    }
    return this.previews.get(key);
  }

  /** With only what decides the headers, so that no column of another list can fail it. */
  firstLook(signal) {
    const { sheet, routes_sheet, encoding, cells, columns } = this.values;
    return this.preview({ sheet, routes_sheet, encoding, cells, columns: { item: columns.item }, routes: this.routes }, signal);
  }

  /** Takes over what an earlier list's settings say, as far as it fits this one and nothing else was chosen. */
  adopt(known, preview, stages = []) {
    const isHere = (name) => preview.columns.some(({ reference, header }) => [reference, header].includes(name));
    const isRole = (name) => Object.hasOwn(preview.roles, name) || stages.includes(name);
    const columns = Object.entries(known.columns ?? {}).filter(([name, header]) =>
      header === null ? isRole(name) || isHere(name) : isRole(name) && isHere(header),
    );
    const hasStatuses = preview.columns.some(({ field }) => field === "status") || columns.some(([name]) => name === "status");
    const isUnicode = preview.encoding?.startsWith("utf") ?? true;
    const unfit = ["sheet", "routes_sheet", isUnicode && "encoding", !hasStatuses && "statuses"];
    const others = Object.entries(known).filter(([name]) => LASTING.includes(name) && !unfit.includes(name));
    const own = this.values;
    this.values = { ...Object.fromEntries(others), ...own, columns: { ...Object.fromEntries(columns), ...own.columns } };
  }

  /** Takes back one set of settings and puts another in its place. */
  replace(earlier = {}, settings = {}) {
    for (const [name, value] of Object.entries(earlier)) {
      if (isObject(value)) for (const key of Object.keys(value)) delete this.values[name]?.[key];
      else delete this.values[name];
    }
    for (const [name, value] of Object.entries(settings)) {
      this.values[name] = isObject(value) ? { ...this.values[name], ...value } : value;
    }
    const isNewTable = OF_THE_TABLE.some((name) => name in settings || name in earlier);
    if (isNewTable) this.values.columns = {};
    if ("sheet" in settings) this.values = { ...this.values, cells: undefined, skip_rows: undefined, routes_sheet: undefined };
    this.onChange({ isNewTable });
  }

  choose(setting, value) {
    this.replace({ [setting]: null }, value === "" && setting !== "routes_sheet" ? {} : { [setting]: value });
  }

  skip(rows) {
    this.replace({}, { skip_rows: [...new Set([...(this.values.skip_rows ?? []), ...rows])] });
  }

  setRole(column, role, preview) {
    const { reference } = column;
    const { columns } = this.values;
    const byLetter = `${column.in_routes ? "routes " : ""}column ${column.letter}`;
    const rival = { weight: "priority", priority: "weight" }[role];
    const names = Object.keys(columns).filter((name) => columns[name] === reference);
    const earlier = Object.fromEntries([...names, byLetter, rival].map((name) => [name, null]));
    const isOwnName = !Object.hasOwn(preview.roles, reference);
    if (isOwnName) earlier[reference] = null;
    if (column.stage) this.stages?.remove(column.stage);
    if (role === STAGE_TIME) this.stages.add(column);
    const given = role ? { [role]: reference } : { [isOwnName && this.stages ? reference : byLetter]: null };
    this.replace({ columns: earlier }, role === STAGE_TIME ? {} : { columns: given });
  }

  async takeRoutings() {
    const [chosen] = this.picker.files;
    // A copy, because browsers refuse to send a file again once it has been saved over.
    if (chosen) this.setRoutings(new File([await chosen.arrayBuffer()], chosen.name));
    this.picker.value = "";
  }

  setRoutings(file) {
    this.routes = file;
    this.previews.clear();
    this.replace({ routes_sheet: null });
  }

  controlFor(setting) {
    return this.controls.get(setting) ?? (["columns", "units"].includes(setting) ? this.columnsElement.querySelector("select") : null);
  }

  settingField(setting, label, options, value) {
    const control = select(options, value, { onchange: ({ target }) => this.choose(setting, target.value) });
    this.controls.set(setting, control);
    return field(label, control);
  }

  choiceField(setting) {
    return this.settingField(setting, LABELS[setting], [["", "Work it out"], ...CHOICES[setting]], this.values[setting]);
  }

  /** Each mended cell and skipped row, with a way back. */
  mends() {
    const { cells = {}, skip_rows: rows = [] } = this.values;
    const place = (kind, name) => `${kind} ${name.replace(/^routes!(.*)/, "$1 of the routings")}`;
    const entry = (text, undo) => el("span.mend", text, iconButton("×", `Undo: ${text}`, undo));
    const entries = [
      ...Object.entries(cells).map(([name, value]) =>
        entry(`${place("Cell", name)} is read as ${value ? `“${value}”` : "empty"}`, () => this.replace({ cells: { [name]: null } })),
      ),
      ...rows.map((row) =>
        entry(`${place("Row", row)} is skipped`, () => this.replace({}, { skip_rows: rows.filter((other) => other !== row) })),
      ),
    ];
    return entries.length > 0 && el("div.actions", entries);
  }

  routingsLine(preview) {
    const sheets = this.routes ? [] : (preview?.sheets ?? []).filter((name) => name !== preview.sheet);
    const options = [["", "None"], ...sheets.map((name) => [name, name])];
    return el(
      "div.actions.sheet",
      sheets.length > 0 && this.settingField("routes_sheet", "Routings from sheet", options, preview.routes_sheet ?? ""),
      this.routes && el("span.mend", `Routings from ${this.routes.name}`, iconButton("×", "Remove the routings", () => this.setRoutings())),
      !this.routes && button("Add a file of routings", () => this.picker.click(), { kind: "link" }),
      this.picker,
    );
  }

  /** `preview` is null until the service has found a table in the file. */
  show(preview) {
    const { activeElement: active } = document;
    const nameOf = (control) => control.ariaLabel ?? control.labels?.[0]?.textContent;
    const parts = [this.fields, this.sheetField, this.columnsElement];
    const focused = parts.some((part) => part.contains(active)) && nameOf(active);
    const scrolled = this.columnsElement.querySelector(".columns")?.scrollLeft ?? 0;
    this.controls.clear();
    const sheets = (preview?.sheets ?? []).map((name) => [name, name]);
    fill(this.sheetField, sheets.length > 1 && this.settingField("sheet", "Sheet", sheets, preview.sheet));
    const typeSheet = el("input", { onchange: ({ target }) => this.choose("sheet", target.value) });
    const isLegacy = Boolean(preview?.encoding && !preview.encoding.startsWith("utf")) || "encoding" in this.values;
    const settings = Object.keys(LABELS).filter((setting) => setting !== "encoding" || !isLegacy);
    fill(
      this.fields,
      !preview && field("Sheet name, for a workbook", typeSheet),
      settings.map((setting) => this.choiceField(setting)),
    );
    const handlers = {
      takesStages: Boolean(this.stages?.takesColumns()),
      onRole: (column, role) => this.setRole(column, role, preview),
      onUnit: ({ header }, unit) => this.replace({}, { units: { [header]: unit } }),
    };
    const characters = new Map(CHOICES.encoding).get(preview?.encoding) ?? preview?.encoding;
    const note = characters && el("span", `The file was read as ${characters}. If names look wrong, choose another.`);
    fill(
      this.columnsElement,
      preview?.columns.length > FEW_COLUMNS && el("p.hint", `There are ${preview.columns.length}: scroll sideways for the rest.`),
      preview && columnsTable(preview, handlers),
      isLegacy && el("div.actions.sheet", note, this.choiceField("encoding")),
      this.mends(),
      this.routingsLine(preview),
    );
    this.columnsElement.querySelector(".columns")?.scrollTo(scrolled, 0);
    const controls = parts.flatMap((part) => [...part.querySelectorAll("select")]);
    if (focused) controls.find((control) => nameOf(control) === focused)?.focus({ preventScroll: true });
  }
}
