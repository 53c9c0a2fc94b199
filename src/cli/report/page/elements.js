// What all parts of the page share. Text from the report only ever becomes text nodes and attribute values.

const { report, explanations } = JSON.parse(document.getElementById("data").textContent);

const isShown = (child) => child !== undefined && child !== null && child !== false && child !== "";

// `name` is a tag and its classes: "p.muted". A first child that is a plain object gives attributes and listeners.
function element(name, ...children) {
  const [tag, ...classes] = name.split(".");
  const node = document.createElement(tag);
  node.classList.add(...classes);
  if (children[0]?.constructor === Object) {
    for (const [key, value] of Object.entries(children.shift())) {
      if (typeof value === "function") node.addEventListener(key, value);
      else if (key === "style") Object.assign(node.style, value);
      else node.setAttribute(key, value);
    }
  }
  for (const child of children.flat().filter(isShown)) node.append(child);
  return node;
}

const integers = new Intl.NumberFormat("en");
const counted = (count, noun) => `${integers.format(count)}\u00a0${noun}${count === 1 ? "" : "s"}`;
const baseName = (path) => path.slice(path.lastIndexOf("/") + 1);
const hex = (number) => `0x${Math.round(number).toString(16)}`;
const clamp = (value, least, most) => Math.max(least, Math.min(most, value));

function bytes(size) {
  const units = ["B", "KiB", "MiB", "GiB", "TiB"];
  let unit = 0;
  for (; size >= 1024 && unit < units.length - 1; unit++) size /= 1024;
  return `${Number(size.toFixed(size < 10 ? 2 : size < 100 ? 1 : 0))}\u00a0${units[unit]}`;
}

function percent(part, whole) {
  const share = whole ? (100 * part) / whole : 0;
  if (share > 0 && share < 1) return "<1%";
  return share > 99 && share < 100 ? ">99%" : `${Math.round(share)}%`;
}

// Fills `parent` with the first items, so that no list is slow however long. Gives the button that shows more.
function paged(parent, items, firstCount, render) {
  let count = 0;
  const more = element("button.more", { click: () => showUpTo(2 * count) });
  function showUpTo(end) {
    for (; count < Math.min(end, items.length); count++) parent.append(render(items[count]));
    more.hidden = count === items.length;
    more.textContent = `Show more (${integers.format(items.length - count)} left)`;
  }
  showUpTo(firstCount);
  return more;
}

// A column is {title, cell, isNumber}.
function table(label, columns, items, firstCount = 25) {
  const cell = (tag, column, ...children) => element(column.isNumber ? `${tag}.number` : tag, ...children);
  const body = element("tbody");
  const more = paged(body, items, firstCount, (item) => element("tr", columns.map((column) => cell("td", column, column.cell(item)))));
  const head = element("thead", element("tr", columns.map((column) => cell("th", column, { scope: "col" }, column.title))));
  return element("div.scroll", { tabindex: 0, role: "group", "aria-label": label }, element("table", head, body), more);
}

function choice(label, names, onChange) {
  const options = names.map((name) => element("option", name));
  return element("select", { "aria-label": label, change: (event) => onChange(event.target.selectedIndex) }, options);
}

function searchBox(label, onChange) {
  const input = (event) => onChange(event.target.value.trim().toLowerCase());
  return element("input", { type: "search", placeholder: label, "aria-label": label, input });
}

function section(id, title, controls, ...children) {
  const heading = element("div.row", element("h2", { id: `${id}-title` }, title), element("div.row.push", controls));
  return element("section.stack", { id, "aria-labelledby": `${id}-title` }, heading, ...children);
}
