"use strict";
// Uploads a file, gathers the settings and shows what the server found. Users' text is only ever set as text.

const one = (selector, within = document) => within.querySelector(selector);
const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const copyOf = (template) => one(template).content.firstElementChild.cloneNode(true);
const counted = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
const form = one("#settings");

let upload = null; // the address of the file on the server
let shown = null; // the job whose report is on the page
let turn = 0; // rises with each new file or plan, so that a late answer to an earlier one is dropped
const pairs = { column: new Map(), set: new Map(), value: new Map() }; // the user's own words on columns, blanks and codes
const roles = new Map(); // and on what each file is for
const touched = new Set(); // the settings that the user has changed

function element(tag, text, className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

async function call(address, options) {
  const response = await fetch(address, options).catch(() => {
    throw new Error("The server cannot be reached, or the file cannot be read. Is planner serve still running?");
  });
  const body = await response.json().catch(() => ({}));
  if (response.ok) return body;
  throw new Error(body.error ?? (response.status === 413 ? document.body.dataset.tooLarge : `The server answered ${response.status}.`));
}

function say(text, working = false, share = null) {
  const bar = one("progress");
  bar.hidden = !working;
  if (share === null) bar.removeAttribute("value");
  else bar.value = share;
  if (one("#status").textContent !== text) one("#status").textContent = text;
}

// Resolves to the finished job, or to null if a newer file or plan has taken over.
async function work(format, settings) {
  const [mine, jobs] = [turn, `${upload}/jobs`];
  const request = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(settings) };
  let job = await call(`${jobs}?format=${format}`, request);
  for (let pause = 40; mine === turn && job.state === "working"; pause = Math.min(pause * 1.5, 500)) {
    say(`${job.stage}…`, true, job.share);
    await new Promise((resume) => setTimeout(resume, pause));
    if (mine === turn) job = await call(`${jobs}/${job.job}`);
  }
  return mine === turn ? { ...job, address: `${jobs}/${job.job}/result` } : null;
}

// Runs a step that may fail, and shows the failure unless a newer step has taken over.
async function attempt(step) {
  const mine = turn;
  try {
    await step();
  } catch (error) {
    if (mine !== turn) return;
    showProblems([{ shown: [{ severity: "error", message: error.message }] }], true);
    one("#result").removeAttribute("aria-busy");
    say("That did not work.");
    one("#problems summary").focus();
  }
}

function fillFor(field) {
  const select = all("#fills select").find((select) => select.value === field) ?? addFill(field);
  return select.nextElementSibling;
}

// Takes a cure into the settings, and returns a function that takes it back.
function apply({ setting, value }) {
  const [, left, right] = value.match(setting === "set" ? /^(.*?)=(.*)$/s : /^(.*)=(.*)$/s) ?? [];
  if (setting in pairs) {
    const before = pairs[setting].get(left);
    pairs[setting].set(left, right);
    return () => (before === undefined ? pairs[setting].delete(left) : pairs[setting].set(left, before));
  }
  for (const box of all(`[name="${setting}"]`, form)) {
    Object.assign(box, box.type === "checkbox" ? { checked: setting !== "workdays" || value.includes(box.value) } : { value });
  }
  touched.add(setting);
  return () => touched.delete(setting);
}

function answer(question, words, ...cures) {
  const undoes = cures.map(apply);
  const chip = Object.assign(element("button", `${question.text.replace(/\?.*/s, "?")} ${words} ✕`), { type: "button", title: "Take this answer back" });
  chip.addEventListener("click", () => {
    for (const undo of undoes) undo();
    chip.remove();
    plan();
  });
  one("#answered").append(chip);
  one("#answered").hidden = false;
  plan();
}

function questionRow(question) {
  const row = copyOf("#question");
  const [choices, typed] = all(".actions", row);
  one("legend", row).textContent = question.text;
  for (const [words, cure] of question.answers) {
    choices.appendChild(Object.assign(element("button", words), { type: "button" })).addEventListener("click", () => answer(question, words, cure));
  }
  choices.hidden = !question.answers.length;
  typed.hidden = !question.fill;
  const lead = question.setting === "value" ? "every:" : "the same for all:";
  one("span", typed).textContent = question.answers.length ? `or ${lead}` : lead[0].toUpperCase() + lead.slice(1);
  one("input", typed).placeholder = question.example && `such as ${question.example}`;
  row.addEventListener("submit", (event) => {
    event.preventDefault();
    const { value } = one("input", typed);
    const unit = question.unit && /^[\d.,\s]+$/.test(value) ? ` ${question.unit}` : "";
    answer(question, value, { setting: question.setting, value: `${question.fill}=${value}${unit}` });
  });
  return row;
}

function tableRow(tag, texts) {
  const row = element("tr", "");
  row.append(...texts.map((text) => element(tag, text)));
  return row;
}

function showProposal(proposal) {
  const box = one("#proposal");
  box.hidden = !proposal;
  if (!proposal) return;
  const [titles, ...rows] = proposal.examples;
  one("div", box).replaceChildren(...proposal.lines.map((line) => element("p", line)));
  one("table", box).hidden = !rows.length;
  one("thead", box).replaceChildren(tableRow("th", titles ?? []));
  one("tbody", box).replaceChildren(...rows.map((row) => tableRow("td", row)));
  one("button", box).onclick = () => answer({ text: "Read as proposed?" }, "Yes", ...proposal.cures);
}

function showQuestions(questions) {
  const needed = questions.filter((question) => question.needed);
  one("#questions h2").textContent = needed.length ? "To make a plan, we need to know" : "These were guessed. Your answers make the plan surer";
  one("#questions ul").replaceChildren(...(needed.length ? needed : questions).map(questionRow));
  one("#questions").hidden = !questions.length;
}

// A cure as a button, which applies it or, where only the user knows the value, leads to its box.
function cureButton({ setting, value, example }) {
  const control = one(`[name="${setting}"]`, form);
  const [, left, right] = value.match(/^(.*)=(.*)$/s) ?? [];
  const [field, unit = ""] = right?.split(/:(.*)/s) ?? [];
  const label = control?.closest("fieldset, label").firstChild.textContent.trim() || control?.closest("label").textContent.trim();
  const settled = !example && (value || (control?.type === "checkbox" && setting !== "workdays"));
  let words = label && (settled && value ? `${label}: ${one(`option[value="${CSS.escape(value)}"]`, control)?.text ?? value}` : label);
  if (setting === "set") words = settled ? `${left}: ${right}` : `a value for ${left}`;
  if (setting === "column") words = !settled ? "the table of columns" : field === "ignore" ? `leave out “${left}”` : `read “${left}” as ${field}${unit && ` in ${unit}`}`;
  if (setting === "value" && settled) words = `take “${left.replace(/^.*?:/s, "")}” as ${right === "ignore" ? "blank" : right}`;
  if (!words) return null;
  const button = Object.assign(element("button", words, "cure"), { type: "button" });
  button.addEventListener("click", () => {
    if (settled) return apply({ setting, value }), plan();
    const box = setting === "set" ? fillFor(left) : (control ?? one("#columns select"));
    box?.closest("details")?.setAttribute("open", "");
    box?.focus();
  });
  return button;
}

// The message spells each cure as an option of the command line; here a button takes that place.
function withCures(message, cures) {
  let parts = [message];
  for (const cure of cures) {
    const button = cureButton(cure);
    if (!button) continue;
    const place = parts.findLastIndex((part) => typeof part === "string" && part.includes(cure.text));
    const at = place < 0 ? -1 : parts[place].lastIndexOf(cure.text);
    if (at < 0) parts.push(" ", button);
    else parts = parts.toSpliced(place, 1, parts[place].slice(0, at), button, parts[place].slice(at + cure.text.length));
  }
  return parts;
}

// Where a plan was made, an error has only cost its row.
function showProblems(groups, refused, planned = false) {
  const box = one("#problems");
  const items = [];
  for (const group of groups) {
    for (const { severity, place, message, cures = [] } of group.shown) {
      const item = element("li", "");
      item.append(element("strong", severity !== "error" ? "Warning" : planned ? "Left out" : "Error", severity), " ");
      if (place) item.append(element("span", place, "place"), " ");
      item.append(...withCures(message, cures));
      items.push(item);
    }
    if (group.rest) items.push(element("li", group.rest, "muted"));
  }
  const errors = groups.flatMap((group) => group.shown).filter((problem) => problem.severity === "error");
  const title = refused ? "What needs mending" : errors.length ? `${planned ? "Rows left out" : "Errors"} and warnings` : `Warnings (${items.length})`;
  one("summary", box).textContent = title;
  one("ul", box).replaceChildren(...items);
  box.hidden = !items.length;
  box.open = refused;
  box.classList.toggle("refused", refused);
  for (const control of all("[name]", form)) {
    const wrong = errors.some((problem) => problem.field === control.name);
    control.setAttribute("aria-invalid", wrong);
    if (wrong) control.closest("details")?.setAttribute("open", "");
  }
}

function columnRow({ sheet, letter, header, reference, field, unit, assumed, example, understood, unit_of }, place) {
  const key = sheet && !pairs.column.has(reference) ? `${sheet}!${reference}` : reference;
  const [ownField, ownUnit = ""] = pairs.column.get(key)?.split(/:(.*)/s) ?? [];
  const row = copyOf("#column-row");
  const [select, input] = [one("select", row), one("input", row)];
  const texts = [`${sheet} ${letter}`.trim(), header, example.slice(0, 60), understood.slice(0, 60)];
  all("th span, td[data-label]", row).forEach((cell, place) => (cell.textContent = texts[place]));
  Object.assign(select, { id: `field-${place}`, ariaLabel: `Field of ${header || letter}` });
  Object.assign(input, { id: `unit-${place}`, ariaLabel: `Unit of ${header || letter}` });
  if (unit_of) select.options[0].text = `unit of ${unit_of}`;
  select.value = ownField ?? (field || "ignore");
  input.value = ownUnit;
  input.placeholder = unit + (assumed ? " (assumed)" : "");
  input.hidden = select.value === "ignore" || !one(":checked", select).hasAttribute("data-unit");
  select.addEventListener("change", () => {
    input.value = input.placeholder = "";
    input.hidden = !one(":checked", select).hasAttribute("data-unit");
  });
  for (const event of ["change", "input"]) {
    row.addEventListener(event, () => pairs.column.set(key, [select.value, input.value.trim()].filter(Boolean).join(":")));
  }
  return row;
}

function showColumns(readings) {
  const columns = readings.filter((reading) => reading.letter);
  const focused = document.activeElement.id;
  one("#columns tbody").replaceChildren(...columns.map(columnRow));
  if (focused) document.getElementById(focused)?.focus();
  const read = columns.filter((column) => column.field).length;
  const assumed = columns.filter((column) => column.assumed).length;
  const words = `– ${read} of ${counted(columns.length, "column")} used${assumed ? `, ${counted(assumed, "unit")} assumed` : ""}`;
  one("#reading summary span").textContent = columns.length ? words : "";
  one("#columns").hidden = !columns.length;
}

function addFill(field) {
  const row = copyOf("#fill-row");
  const select = one("select", row);
  const describe = () => {
    one("input", row).ariaLabel = `Value for ${select.value}`;
    one("span", row).textContent = one(":checked", select).title;
  };
  select.value = field;
  select.addEventListener("change", describe);
  one("button", row).addEventListener("click", () => {
    row.remove();
    one("#add-fill").focus();
    markStale();
  });
  describe();
  one("#fills").append(row);
  return select;
}

// Only what the user has touched is sent, so that a previous plan's settings stand in for the rest.
function settings() {
  const given = { roles: Object.fromEntries(roles), week: weekMarks() };
  for (const { name, type, value, checked } of all("[name]", form).filter(({ name }) => touched.has(name))) {
    if (name === "workdays") (given.workdays ??= []).push(...(checked ? [value] : []));
    else if (type === "checkbox") given[name] = checked;
    else if (name === "crew_hours" && value.trim()) given[name] = value.split(/[;,](?!\d+\s*(?:$|[;,]))/).map((part) => part.trim());
    else given[name] = name === "sheet" ? value : value.trim() || "none";
  }
  if (given.workdays?.length === 0) throw new Error("Tick at least one working day.");
  const fills = all("#fills p").map((row) => [one("select", row).value, one("input", row).value.trim()]);
  for (const [name, own] of Object.entries(pairs)) given[name] = Object.fromEntries(own);
  Object.assign(given.set, Object.fromEntries(fills.filter(([, value]) => value)));
  return given;
}

function showSettings(used) {
  for (const control of all("[name]", form).filter(({ name }) => !touched.has(name))) {
    const value = used[control.name];
    if (control.name === "workdays") control.checked = value.includes(control.value);
    else if (control.type === "checkbox") control.checked = value;
    else control.value = [value ?? []].flat().join(", ");
  }
  // Adding one of these replaces the previous plan's whole list, so its own are taken over.
  for (const setting of used.previous ? Object.keys(pairs) : []) {
    for (const value of used[setting].filter((pair) => !all("#fills select").some((box) => pair.startsWith(`${box.value}=`)))) apply({ setting, value });
  }
}

function fileRow({ name, role }) {
  const row = copyOf("#file-row");
  one("b", row).textContent = name;
  one("select", row).value = role;
  row.addEventListener("change", ({ target }) => {
    roles.set(name, target.value);
    plan();
  });
  return row;
}

function markStale() {
  one("#stale").hidden = !shown;
}

function plan() {
  turn += 1;
  return attempt(async () => {
    const given = settings();
    one("#result").setAttribute("aria-busy", true);
    one("#stale").hidden = true;
    const job = await work("html", given);
    if (!job) return;
    form.hidden = false;
    one("#files").replaceChildren(...(job.files ?? []).map(fileRow));
    if (job.sheets && form.elements.sheet.length === 1) form.elements.sheet.append(...job.sheets.map((name) => new Option(name, name)));
    if (job.settings) showSettings(job.settings);
    if (job.columns) showColumns(job.columns);
    showWeek(job.week);
    showProposal(job.proposal);
    showQuestions(job.questions);
    showProblems(job.unasked, job.state === "refused" && !job.proposal && !job.questions.some((question) => question.needed), job.state === "done");
    one("#command code").textContent = [job.command, job.proposal?.options].filter(Boolean).join(" ");
    one("#command").hidden = !job.command;
    shown = job.state === "done" ? { ...job, given: { ...given, start: job.settings.start } } : null;
    one("#result").hidden = !shown;
    one("#result").removeAttribute("aria-busy");
    say(shown ? "The plan is ready." : "There is no plan yet.");
    if (!shown) return one(job.proposal ? "#proposal h2" : job.questions.length ? "#questions h2" : "#problems summary").focus();
    one("iframe").contentWindow.location.replace((one("#apart").href = new URL(job.address, location.href)));
  });
}

// Adds files to the upload, or opens one with the first of them or with a sample.
function send(files, sample) {
  const mine = (turn += 1);
  return attempt(async () => {
    if (files.some((file) => file.size > document.body.dataset.limit)) throw new Error(document.body.dataset.tooLarge);
    say("Uploading…", true);
    for (const file of sample ? [null] : files) {
      const address = sample ?? `${upload ? `${upload}/files` : "uploads"}?name=${encodeURIComponent(file.name)}`;
      const kept = await call(address, { method: "POST", body: file });
      if (mine !== turn) return;
      upload ??= `uploads/${kept.upload}`;
    }
    plan();
  });
}

function start(files, sample, preset = {}) {
  if (!files.length && !sample) return;
  if (upload) fetch(upload, { method: "DELETE" }).catch(() => {});
  upload = shown = null;
  form.hidden = one("#result").hidden = one("#problems").hidden = one("#questions").hidden = one("#proposal").hidden = true;
  // What was said about one file must not be applied to the next.
  forgetColumns();
  forgetWeek();
  for (const list of all("#fills, #files, #answered")) list.replaceChildren();
  roles.clear();
  touched.clear();
  form.reset();
  for (const [setting, value] of Object.entries(preset)) apply({ setting, value });
  form.elements.sheet.length = 1;
  one("#reading").open = false;
  document.body.classList.add("started");
  send(files, sample);
}

function forgetColumns() {
  for (const own of Object.values(pairs)) own.clear();
  showColumns([]);
}

const marksAreNew = () => JSON.stringify(weekMarks()) !== JSON.stringify(shown.given.week);

async function download(button) {
  if (button.ariaDisabled === "true" || one("#result").hasAttribute("aria-busy")) return;
  button.ariaDisabled = true;
  // The page keeps nothing, so a download must hold every mark of the week.
  if (marksAreNew()) await plan();
  await attempt(async () => {
    if (!shown || marksAreNew()) return;
    const format = button.dataset.format;
    const job = format === "html" ? shown : await work(format, shown.given);
    if (!job) return;
    if (job.state !== "done") throw new Error(job.problems[0].shown[0].message);
    Object.assign(document.createElement("a"), { href: `${job.address}?download`, download: `schedule.${format}` }).click();
    say(`schedule.${format} is ready.`);
  });
  button.ariaDisabled = false;
}

for (const [chooser, take] of [["#file", start], ["#another", send]]) {
  one(chooser).addEventListener("change", ({ target }) => {
    take([...target.files]);
    target.value = ""; // so that the same file can be chosen again once it is mended
  });
}
for (const button of all("[data-sample]")) {
  button.addEventListener("click", () => start([], `sample?name=${button.dataset.sample}`, JSON.parse(button.dataset.settings)));
}
for (const name of ["dragover", "dragleave", "drop"]) {
  addEventListener(name, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    one("#drop").classList.toggle("over", name === "dragover");
    if (name === "drop") start([...event.dataTransfer.files]);
  });
}
one("#add-fill").addEventListener("click", () => addFill("check_time").focus());
form.elements.sheet.addEventListener("change", () => {
  touched.add("sheet");
  forgetColumns();
  plan();
});
form.addEventListener("input", ({ target }) => {
  touched.add(target.name);
  markStale();
});
form.addEventListener("submit", (event) => {
  event.preventDefault();
  plan();
});
for (const button of all("[data-format]")) button.addEventListener("click", () => download(button));

// The frame takes the report's height, so the page has one scroll bar.
one("iframe").addEventListener("load", ({ target: frame }) => {
  const body = frame.contentDocument.body;
  new frame.contentWindow.ResizeObserver(() => (frame.style.height = `${body.offsetHeight + 2}px`)).observe(body);
});
