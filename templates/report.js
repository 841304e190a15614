"use strict";
// Pages long tables, draws curves and calendars on demand, and prints work lists. Users' text is only ever set as text.

const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const number = (value) => value.toLocaleString("en");

function element(tag, text = "", attributes = {}) {
  const made = document.createElement(tag);
  made.textContent = text;
  for (const [name, value] of Object.entries(attributes)) if (value) made.setAttribute(name, value);
  return made;
}

function row(cells) {
  const made = element("tr");
  made.append(...cells);
  return made;
}

function unpack(script) {
  const bytes = () => Uint8Array.from(atob(script.textContent), (letter) => letter.charCodeAt(0));
  script.unpacked ??= new Response(new Blob([bytes()]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
  return script.unpacked;
}

// Calls show(positions) whenever the page or the search changes, and returns a function that calls it again.
function paginate(pager, texts, size, show) {
  const lower = texts.map((text) => text.toLowerCase());
  const [previous, next] = all("[data-move]", pager);
  let found = [];
  let first = 0;
  const draw = () => {
    const page = found.slice(first, first + size);
    const range = `${number(first + 1)}–${number(first + page.length)} of ${number(found.length)}`;
    pager.querySelector("output").textContent = found.length ? range : "Nothing found";
    previous.setAttribute("aria-disabled", first === 0);
    next.setAttribute("aria-disabled", first + size >= found.length);
    show(page);
  };
  for (const button of [previous, next]) {
    button.addEventListener("click", () => {
      if (button.getAttribute("aria-disabled") === "true") return;
      first += size * button.dataset.move;
      draw();
    });
  }
  const search = () => {
    const wanted = pager.querySelector("input").value.trim().toLowerCase();
    found = lower.flatMap((text, position) => (text.includes(wanted) ? [position] : []));
    first = 0;
    draw();
  };
  pager.querySelector("input").addEventListener("input", search);
  search();
  return draw;
}

async function pageTable(box) {
  const rows = await unpack(box.querySelector("script"));
  const classes = all("thead th", box).map((head) => head.className);
  const cells = (texts) => texts.map((text, column) => element("td", text, { class: classes[column] }));
  paginate(box.querySelector(".pager"), rows.map((texts) => texts.join(" ")), 50, (page) => {
    box.querySelector("tbody").replaceChildren(...page.map((position) => row(cells(rows[position]))));
  });
}

async function pageCurves(box) {
  const [titles, ...packs] = all('script[type="application/gzip"]', box);
  const blank = box.querySelector('script[type="text/plain"]').textContent;
  const size = Number(box.dataset.curves);
  const escaped = (value) => String(value).replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`);
  let latest;
  paginate(box.querySelector(".pager"), await unpack(titles), 12, async (page) => {
    latest = page;
    const curves = await Promise.all(page.map(async (at) => (await unpack(packs[Math.floor(at / size)]))[at % size]));
    if (latest !== page) return;
    const filled = curves.map((values) => blank.replace(/\{(\d+)\}/g, (_, slot) => escaped(values[slot])));
    box.querySelector(".curves").innerHTML = filled.join("");
  });
}

// A visit stands for the visits from..to, which have merged on one date.
function isServed({ first, multiple }, asset, visit) {
  const periods = Math.max(Math.ceil((visit.from - first[asset]) / multiple[asset]), 0);
  return first[asset] + periods * multiple[asset] <= visit.to;
}

async function pageGrid(box) {
  const data = await unpack(document.getElementById(`calendar-${box.dataset.grid}`));
  const [assetPager, visitPager] = all(".pager", box);
  const width = 20;
  let start = 0;
  const mark = (asset, visit) => {
    if (!isServed(data, asset, visit)) return element("td");
    const late = data.assets[asset][4] && visit.from === 0;
    return element("td", late ? "!" : "●", { class: late ? "on late" : "on", title: late && "Overdue" });
  };
  const draw = paginate(assetPager, data.assets.map(([label]) => label), 30, (page) => {
    const visits = data.visits.slice(start, start + width);
    visitPager.querySelector("output").textContent = `Visits ${number(start + 1)}–${number(start + visits.length)} of ${number(data.visits.length)}`;
    const [head, body, foot] = ["thead", "tbody", "tfoot"].map((tag) => element(tag));
    const dates = visits.map((visit) => element("th", `${visit.day} ${visit.month}`, { scope: "col", title: visit.stamp }));
    head.append(row([element("th", "Asset", { scope: "col" }), element("th", "Every", { scope: "col" }), ...dates]));
    for (const asset of page) {
      const [label, period] = data.assets[asset];
      const names = [element("th", label, { scope: "row" }), element("td", period, { class: "every" })];
      body.append(row([...names, ...visits.map((visit) => mark(asset, visit))]));
    }
    const hours = visits.map(({ hours, flag }) => element("td", hours + (flag && "!"), { class: flag && "late", title: flag }));
    foot.append(row([element("th", "Labour hours", { scope: "row", colspan: 2 }), ...hours]));
    box.querySelector("table").replaceChildren(head, body, foot);
  });
  for (const button of all("[data-shift]", box)) {
    button.addEventListener("click", () => {
      const moved = start + width * button.dataset.shift;
      if (moved >= 0 && moved < data.visits.length) start = moved;
      draw();
    });
  }
}

async function pageWork(box) {
  const data = await unpack(document.getElementById(`calendar-${box.dataset.work}`));
  const choice = box.querySelector("select");
  const list = box.querySelector("details");
  for (const visit of data.visits) choice.append(element("option", visit.title));
  const draw = () => {
    const visit = data.visits[choice.selectedIndex];
    list.querySelector("summary").textContent = [visit.title, box.dataset.system, visit.load, visit.flag].filter(Boolean).join(" · ");
    const body = element("tbody");
    for (const [asset, [label, period, hours, check, overdue]] of list.open ? data.assets.entries() : []) {
      if (!isServed(data, asset, visit)) continue;
      const texts = ["☐", label, check ? `${period} (${check} check)` : period, hours, overdue && visit.from === 0 ? "overdue" : ""];
      body.append(row(texts.map((text, column) => element("td", text, { class: column === 3 && "number" }))));
    }
    list.querySelector("tbody").replaceWith(body);
  };
  choice.addEventListener("change", draw);
  list.addEventListener("toggle", draw);
  draw();
}

function printLists(button) {
  const scope = button.closest(button.dataset.print);
  const lists = scope.matches(".work") ? [scope] : all(".work", scope);
  const closed = lists.filter((list) => !list.open);
  const mark = (printing) => {
    document.body.classList.toggle("some", printing);
    for (const list of lists) list.classList.toggle("printed", printing);
    for (const list of closed) list.open = printing;
  };
  mark(true);
  addEventListener("afterprint", () => mark(false), { once: true });
  print();
}

all("[data-paged]").forEach(pageTable);
all("[data-curves]").forEach(pageCurves);
all("[data-grid]").forEach(pageGrid);
all("[data-work]").forEach(pageWork);
for (const button of all("[data-print]")) button.addEventListener("click", () => printLists(button));
