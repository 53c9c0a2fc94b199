// Each finding with its history, its source lines and its picture.

const deviceNames = [...new Set(report.runs.map((run) => run.device))];

function placeText(frame) {
  if (frame.line) return `${baseName(frame.file ?? "")}:${frame.line}`;
  return frame.module ? `${frame.module}+${hex(frame.offset ?? 0)}` : "";
}

function sourceLines(frame) {
  const { first_line: first, lines } = frame.source;
  const indent = lines.reduce((least, line) => (line.trim() ? Math.min(least, line.search(/\S/)) : least), Infinity);
  return lines.map((line, i) =>
    element(first + i === frame.line ? "mark" : "span", { "data-number": first + i }, `${line.slice(indent)}\n`));
}

// The stack, innermost first. The frames that have source lines are buttons.
function stackView(origin) {
  const frames = origin.stack?.length ? origin.stack : [origin.location ?? {}].filter(placeText);
  const listing = element("pre", { role: "group" });
  function show(shown) {
    frames.forEach((frame, i) => frame.source && tabs[i].setAttribute("aria-pressed", frame === shown));
    listing.setAttribute("aria-label", `Source around ${placeText(shown)}`);
    listing.replaceChildren(...sourceLines(shown));
  }
  const tabs = frames.map((frame) =>
    element(frame.source ? "button" : "span", { title: frame.path ?? frame.file ?? "", click: () => frame.source && show(frame) },
      frame.function && `${frame.demangled ?? frame.function} `, element("span.muted", placeText(frame))));
  const first = frames.find((frame) => frame.source && frame.path) ?? frames.find((frame) => frame.source);
  if (first) show(first);
  return frames.length > 0 &&
    element("div.code", element("div.frames", { role: "group", "aria-label": "Call stack, innermost first" }, tabs), first && listing);
}

function historyStep(kind, origin) {
  return element("li",
    element("div.row",
      element("h4", `${kind} at `, element("code", origin.command || "an unknown call")),
      origin.labels?.length > 0 && element("span.tag", `label: ${origin.labels.join(" / ")}`)),
    origin.reason && element("p", origin.reason),
    stackView(origin));
}

function pictureView(picture) {
  const { width, height, step, x, y } = picture;
  const side = 280, least = 16, scale = side / Math.max(width, height, 1);
  // The last column and row may stand for fewer texels than the others.
  const at = (texel, size) => `${clamp((100 * (Math.floor(texel / step) + 0.5)) / Math.ceil(size / step), 0, 100)}%`;
  const shape = [width, height].map((size) => Math.max(least, size * scale));
  return element("figure",
    element("div.picture.hatched", { style: { maxWidth: `${shape[0]}px`, aspectRatio: shape.join(" / ") } },
      element("img", { src: `data:image/png;base64,${picture.png}`, alt: "The image when it was used, with its undefined texels hatched" }),
      element("span.marker", { style: { left: at(x, width), top: at(y, height) } })),
    element("figcaption.muted",
      element("p.row",
        element("span", element("span.swatch.hatched"), "undefined"),
        element("span", element("span.swatch.used"), `used at (${x}, ${y})`)),
      element("p", `${picture.format.replace("VK_FORMAT_", "")}, ${width}\u00d7${height}`),
      element("p", `level ${picture.level}, slice ${picture.slice}`, step > 1 && `, shown at 1:${step}`)));
}

function findingCard(finding) {
  const explanation = Object.hasOwn(explanations, finding.id) ? explanations[finding.id] : {};
  return element(`article.card.stack.finding.${finding.severity}`,
    element("header",
      element("div.row",
        element("span.badge", finding.severity),
        element("h3", { title: explanation.summary ?? "" }, finding.id),
        explanation.url && element("a.muted", { href: explanation.url }, "the rule"),
        element("span.row.push",
          deviceNames.length > 1 && Object.keys(finding.devices).map((name) => element("span.tag", baseName(name))),
          finding.count > 1 && element("span.muted", `raised ${counted(finding.count, "time")}`))),
      element("p.message", finding.message)),
    element("div.evidence",
      element("ol.history", { "aria-label": "History" },
        finding.cause && historyStep(finding.cause.kind ?? "caused", finding.cause),
        historyStep(finding.fix ? "used" : "called", finding)),
      finding.picture && pictureView(finding.picture)),
    finding.fix && element("p.notice.good", element("b", "Fix"), finding.fix));
}

const errorsFirst = ["error", "warning"].flatMap((severity) => report.findings.filter((finding) => finding.severity === severity));

function searchText(finding) {
  const origins = [finding, finding.cause ?? {}];
  const frames = origins.flatMap((origin) => origin.stack ?? []);
  return [finding.severity, finding.id, finding.message, finding.objects, Object.keys(finding.devices),
    origins.map((origin) => [origin.command, origin.reason, origin.labels]),
    frames.map((frame) => [frame.function, frame.demangled, frame.path, placeText(frame)])].join(" ").toLowerCase();
}

function findingsSection() {
  const list = element("div.stack"), status = element("span.muted", { role: "status" });
  function show(query) {
    const matches = query ? errorsFirst.filter((finding) => searchText(finding).includes(query)) : errorsFirst;
    const cards = element("div.stack");
    list.replaceChildren(cards, paged(cards, matches, 50, findingCard));
    status.textContent = query ? `${integers.format(matches.length)} of ${integers.format(errorsFirst.length)}` : "";
  }
  show("");
  return section("findings", "Findings", errorsFirst.length > 1 && [status, searchBox("Filter findings", show)], list);
}

function devicesSection() {
  const checked = new Set(report.runs.filter(hasChecked).map((run) => run.device));
  const count = (finding, name) =>
    Object.hasOwn(finding.devices, name) ? element(`span.badge.${finding.severity}`, integers.format(finding.devices[name]))
      : element("span.muted", checked.has(name) ? "\u2013" : "not checked");
  const columns = [
    { title: "Finding", cell: (finding) => [element("code", finding.id), element("p.muted", placeText(finding.location ?? {}))] },
    ...deviceNames.map((name) => ({ title: baseName(name), isNumber: true, cell: (finding) => count(finding, name) })),
  ];
  return section("devices", "By device", [], element("div.card", table("Findings by device", columns, errorsFirst)));
}
