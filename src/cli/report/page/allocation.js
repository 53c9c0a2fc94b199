// One allocation: a strip that shows what each byte is used for, and a view of its resources that zooms.

const USES = {
  data: { title: "Data", meaning: "of one resource" },
  aliased: { title: "Aliased", meaning: "shared by several resources" },
  padding: { title: "Padding", meaning: "for tiles, rows and alignment" },
  sparse: { title: "Sparse", meaning: "its blocks are not followed" },
  unused: { title: "Unused", meaning: "allocated and not bound" },
};
const STRIP_PX = 22, LANE_PX = 24, MAX_LANES = 8, LEAST_VIEW_B = 64;

const resourceName = (resource) => resource.name ?? `unnamed ${resource.kind}`;

// The runs of bytes that have one use, by the rule that gave the report its sums.
function runsOf(allocation) {
  const edges = [{ at: allocation.size, resources: 0, data: 0, alignment: 0 }];
  for (const { offset, size, data, alignment } of allocation.resources) {
    edges.push({ at: offset, resources: 1, data: 1, alignment }, { at: offset + data, resources: 0, data: -1, alignment: 0 },
      { at: offset + size, resources: -1, data: 0, alignment: 0 });
  }
  edges.sort((a, b) => a.at - b.at || b.alignment - a.alignment);
  const runs = [], idle = allocation.traits.includes("sparse") ? "sparse" : "unused";
  let start = 0, covering = 0, filling = 0;
  for (const edge of edges) {
    const end = Math.min(edge.at, allocation.size);
    const use = covering > 1 ? "aliased" : filling ? "data" : covering || end - start < edge.alignment ? "padding" : idle;
    if (end > start) runs.push({ start, end, use });
    start = end;
    covering += edge.resources;
    filling += edge.data;
  }
  return runs;
}

// Puts resources that overlap into lanes of their own, and those beyond the last lane into none.
function lanesOf(resources) {
  const lanes = [];
  for (const resource of resources) {
    const free = lanes.find((lane) => lane.at(-1).offset + lane.at(-1).size <= resource.offset);
    if (free) free.push(resource);
    else if (lanes.length < MAX_LANES) lanes.push([resource]);
  }
  return lanes;
}

const painters = new WeakMap();
const repaint = (canvas) => painters.get(canvas)?.();
const resizes = new ResizeObserver((entries) => entries.forEach((entry) => repaint(entry.target)));
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => document.querySelectorAll("canvas").forEach(repaint));

// `paint` gets a context that counts in CSS pixels, the width, and a way to the style sheet's colours.
function paintedCanvas(name, attributes, paint) {
  const canvas = element(name, attributes);
  painters.set(canvas, () => {
    if (!canvas.clientWidth) return;
    canvas.width = canvas.clientWidth * devicePixelRatio;
    canvas.height = canvas.clientHeight * devicePixelRatio;
    const context = canvas.getContext("2d"), style = getComputedStyle(canvas);
    context.scale(devicePixelRatio, devicePixelRatio);
    paint(context, canvas.clientWidth, (colour) => style.getPropertyValue(`--${colour}`));
  });
  resizes.observe(canvas);
  return canvas;
}

// A column of pixels is divided among the uses of its bytes, so that the smallest resources still add up to the truth.
function paintStrip(context, width, colour, runs, view) {
  const scale = width / (view.end - view.start);
  const shares = Object.fromEntries(Object.keys(USES).map((use) => [use, new Float32Array(width)]));
  for (const run of runs) {
    const left = Math.max(0, (run.start - view.start) * scale), right = Math.min(width, (run.end - view.start) * scale);
    for (let x = Math.floor(left); left < right && x < right; x++) shares[run.use][x] += Math.min(x + 1, right) - Math.max(x, left);
  }
  const tops = new Float32Array(width).fill(STRIP_PX);
  for (const [use, columns] of Object.entries(shares)) {
    context.fillStyle = colour(use);
    columns.forEach((share, x) => share && context.fillRect(x, (tops[x] -= share * STRIP_PX), 1, share * STRIP_PX));
  }
}

function paintLane(context, width, colour, lane, top, view, chosen) {
  const scale = width / (view.end - view.start), height = LANE_PX - 3;
  const [fill, text, outline] = ["resource", "text", "chosen"].map(colour);
  let paintedTo = 0;
  for (const resource of lane) {
    const left = Math.max(0, (resource.offset - view.start) * scale);
    const right = Math.min(width, (resource.offset + resource.size - view.start) * scale);
    if (right <= left || (right <= paintedTo && resource !== chosen)) continue;
    const x = Math.floor(left), size = Math.max(1, Math.floor(right) - x - (right - left > 3));
    paintedTo = x + size;
    context.fillStyle = fill;
    context.fillRect(x, top, size, height);
    context.fillStyle = text;
    const room = Math.floor((size - 8) / context.measureText("m").width), name = resourceName(resource);
    if (room >= 4) context.fillText(name.length > room ? `${name.slice(0, room - 1)}\u2026` : name, x + 4, top + 15);
    context.strokeStyle = outline;
    if (resource === chosen) context.strokeRect(x + 0.5, top + 0.5, size, height - 1);
  }
}

function resourceColumns(onChoose) {
  return [
    { title: "Resource", cell: (item) => element("button.link", { click: () => onChoose(item) }, resourceName(item)) },
    { title: "Kind", cell: (item) => [item.kind, item.shape && element("span.muted", ` ${item.shape}`)] },
    { title: "Offset", isNumber: true, cell: (item) => element("code", hex(item.offset)) },
    { title: "Size", isNumber: true, cell: (item) => bytes(item.size) },
    { title: "Padding", isNumber: true, cell: (item) => bytes(item.size - item.data) },
  ];
}

class AllocationView {
  constructor(allocation, runs) {
    this.allocation = allocation;
    this.runs = runs;
    this.lanes = lanesOf(allocation.resources);
    this.largestFirst = [...allocation.resources].sort((a, b) => b.size - a.size);
    this.canvas = paintedCanvas("canvas.lanes", {
      tabindex: 0, role: "application", "aria-label": "Resources by offset. Plus and minus zoom, and the arrow keys pan.",
      style: { height: `${STRIP_PX + 5 + this.lanes.length * LANE_PX}px` },
      keydown: (event) => this.onKey(event), wheel: (event) => this.onWheel(event),
      pointerdown: (event) => this.canvas.setPointerCapture(event.pointerId), pointermove: (event) => this.onMove(event),
      dblclick: (event) => this.zoom(1 / 4, event.offsetX / this.canvas.clientWidth),
    }, (...canvas) => this.paint(...canvas));
    this.range = element("span.muted", { role: "status" });
    this.readout = element("p.muted.readout", "Drag to pan. Double-click, or scroll with Ctrl, to zoom.");
    this.list = element("div");
    const buttons = [["Zoom in", () => this.zoom(1 / 4)], ["Zoom out", () => this.zoom(4)], ["Whole", () => this.show(0, Infinity)]];
    this.node = element("div.stack",
      element("p.muted", `Memory type ${allocation.type}: ${allocation.flags || "no properties"}`),
      element("div.row", this.range, element("span.row.push", buttons.map(([name, click]) => element("button", { click }, name)))),
      this.canvas, this.readout, this.list);
    this.show(0, Infinity);
  }

  paint(context, width, colour) {
    paintStrip(context, width, colour, this.runs, this.view);
    context.font = `12px ${colour("mono")}`;
    this.lanes.forEach((lane, i) => paintLane(context, width, colour, lane, STRIP_PX + 5 + i * LANE_PX, this.view, this.chosen));
  }

  show(start, size) {
    size = Math.min(Math.max(size, LEAST_VIEW_B), this.allocation.size);
    start = clamp(start, 0, this.allocation.size - size);
    const end = start + size;
    this.view = { start, end };
    const visible = this.largestFirst.filter((item) => item.offset < end && item.offset + item.size > start);
    this.range.textContent = `${hex(start)} to ${hex(end)}: ${bytes(size)}, ${counted(visible.length, "resource")}`;
    // The link that was followed goes with its table.
    const choose = (resource) => { this.choose(resource); this.canvas.focus(); };
    this.list.replaceChildren(visible.length ? table("Resources in view, largest first", resourceColumns(choose), visible, 6) : "");
    repaint(this.canvas);
  }

  zoom(factor, around = 0.5) {
    const { start, end } = this.view, size = Math.max((end - start) * factor, LEAST_VIEW_B);
    this.show(start + (end - start - size) * around, size);
  }

  pan(share) {
    const { start, end } = this.view;
    this.show(start + (end - start) * share, end - start);
  }

  choose(resource) {
    this.chosen = resource;
    this.describe(resource);
    this.show(resource.offset - 2 * resource.size, 5 * resource.size);
  }

  describe(resource) {
    const { offset, size } = resource;
    const others = this.allocation.resources.filter((item) => item !== resource && item.offset < offset + size && item.offset + item.size > offset);
    const aliases = others.slice(0, 3).map(resourceName).join(", ") + (others.length > 3 ? ` and ${integers.format(others.length - 3)} more` : "");
    this.readout.textContent = `${resourceName(resource)}: ${bytes(size)} at ${hex(offset)}${aliases && `; aliases ${aliases}`}`;
  }

  onKey(event) {
    const action = {
      "+": () => this.zoom(1 / 2), "=": () => this.zoom(1 / 2), "-": () => this.zoom(2),
      ArrowLeft: () => this.pan(-1 / 4), ArrowRight: () => this.pan(1 / 4), Home: () => this.show(0, Infinity),
    }[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  }

  onWheel(event) {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    this.zoom(2 ** clamp(event.deltaY / 100, -1, 1), event.offsetX / this.canvas.clientWidth);
  }

  onMove(event) {
    if (event.buttons) return this.pan(-event.movementX / this.canvas.clientWidth);
    const at = this.view.start + ((this.view.end - this.view.start) * event.offsetX) / this.canvas.clientWidth;
    const lane = this.lanes[Math.max(0, Math.floor((event.offsetY - STRIP_PX - 5) / LANE_PX))];
    const resource = lane?.find((item) => item.offset <= at && at < item.offset + item.size);
    if (resource) this.describe(resource);
  }
}

// With `chosen`, it is open at that resource.
function allocationRow(allocation, chosen) {
  const runs = runsOf(allocation), whole = { start: 0, end: allocation.size };
  const shares = Object.keys(USES).filter((use) => allocation[use]).map((use) => `${percent(allocation[use], allocation.size)} ${use}`);
  const only = allocation.resources.length === 1 && allocation.resources[0].name !== allocation.name && allocation.resources[0].name;
  let view;
  function open() {
    view ??= new AllocationView(allocation, runs);
    if (!view.node.parentNode) row.append(view.node);
  }
  const row = element("details.allocation", { toggle: open },
    element("summary",
      element("span", element("b", allocation.title), " ", allocation.traits.map((trait) => element("span.tag", trait)),
        element("span.muted", `type ${allocation.type}, `, only || counted(allocation.resources.length, "resource"))),
      paintedCanvas("canvas.strip", { role: "img", "aria-label": shares.join(", "), title: shares.join(", ") },
        (...canvas) => paintStrip(...canvas, runs, whole)),
      element("span.number", bytes(allocation.size), element("span.muted", `${percent(wasteOf(allocation), allocation.size)} wasted`))));
  if (chosen) {
    row.open = true;
    open();
    view.choose(chosen);
  }
  return row;
}
