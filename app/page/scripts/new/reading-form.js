// How the file is read: its sheet, spellings and columns. Left alone, the service works each one out.

import { el, field, fill, select } from "../dom.js";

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
    ["cp932", "Japanese"],
    ["cp949", "Korean"],
    ["gb18030", "Chinese, simplified"],
    ["cp950", "Chinese, traditional"],
  ],
};
const LABELS = { date_order: "Dates", decimal_mark: "Numbers", encoding: "Characters" };
const JOB_FIELDS = { id: "Order id", due_date: "Due date", release_date: "Release date", weight: "Weight", family: "Family" };
const OPERATION_FIELDS = { stage: "Stage", duration: "Duration", machine: "Machine" };
const DETAIL_FIELDS = {
  step: "Step number",
  quantity: "Quantity",
  setup_time: "Set-up time",
  status: "Status",
  priority: "Priority (1 first)",
  must_ship_by: "Must ship by",
  tool: "Tool",
  after: "Parts",
  parent: "Parent order",
};
const FIELDS = { ...JOB_FIELDS, ...OPERATION_FIELDS, ...DETAIL_FIELDS };
/** That one of these has no column is the answer to a question, which is to be shown again. */
const ASKED_ABOUT = ["status", "priority", "tool", "machine"];

export class ReadingForm {
  values = {};
  columns = {};
  controls = new Map();

  /** `onChange({isNewTable})`: another sheet or encoding gives other headers. */
  constructor(onChange) {
    this.onChange = onChange;
    this.fields = el("div.field-grid");
    this.sheetField = el("div.sheet");
    this.element = el("details.reading", el("summary", "Change how the file is read"), this.fields);
    this.show(null);
  }

  settings() {
    return { ...this.values, columns: { ...this.columns } };
  }

  adoptColumns(columns) {
    const isField = ([name, header]) => Object.hasOwn(FIELDS, name) && (header !== null || !ASKED_ABOUT.includes(name));
    Object.assign(this.columns, Object.fromEntries(Object.entries(columns).filter(isField)));
  }

  choose(setting, value) {
    this.values[setting] = value || undefined;
    this.controls.get(setting).value = value;
    const isNewTable = ["sheet", "encoding"].includes(setting);
    if (isNewTable) this.columns = {};
    this.onChange({ isNewTable });
  }

  controlFor(setting, [name]) {
    return this.controls.get(setting === "columns" ? (name ?? "id") : setting);
  }

  named(name, label, control) {
    this.controls.set(name, control);
    return field(label, control);
  }

  settingField(setting, label, options, value) {
    const onchange = (event) => this.choose(setting, event.target.value);
    return this.named(setting, label, select(options, value, { onchange }));
  }

  columnField(name, label, preview) {
    const headers = preview.columns.filter(({ header }) => header).map(({ header }) => [header, header]);
    const found = preview.columns.find((column) => column.field === name)?.header;
    const onchange = (event) => {
      this.columns[name] = event.target.value || null;
      this.onChange({ isNewTable: false });
    };
    const chosen = name in this.columns ? this.columns[name] : found;
    return this.named(name, `${label} column`, select([["", "None"], ...headers], chosen ?? "", { onchange }));
  }

  /** `preview` is null until the service has found a table in the file. */
  show(preview) {
    const focused = [...this.controls].find(([, control]) => control === document.activeElement)?.[0];
    this.controls.clear();
    const sheets = (preview?.sheets ?? []).map((name) => [name, name]);
    const typeSheet = el("input", { onchange: (event) => this.choose("sheet", event.target.value) });
    fill(this.sheetField, sheets.length > 1 && this.settingField("sheet", "Sheet", sheets, preview.sheet));
    fill(
      this.fields,
      !preview && this.named("sheet", "Sheet name, for a workbook", typeSheet),
      Object.entries(LABELS).map(([setting, label]) =>
        this.settingField(setting, label, [["", "Work it out"], ...CHOICES[setting]], this.values[setting]),
      ),
      preview && Object.entries(FIELDS).map(([name, label]) => this.columnField(name, label, preview)),
    );
    this.controls.get(focused)?.focus();
  }
}
