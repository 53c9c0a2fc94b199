// The page as a whole: its verdict, the runs, and the order of the sections.

function hasChecked(run) {
  return run.created_device && run.checks !== "off";
}

function verdict() {
  const count = (severity) => counted(report.findings.filter((finding) => finding.severity === severity).length, severity);
  if (report.findings.length) return `${count("error")} and ${count("warning")}`;
  return report.runs.some(hasChecked) ? "No findings" : "Nothing was checked";
}

function outcome(run) {
  const end = run.signal ? `killed by signal ${run.signal}` : `exit status ${run.program_status}`;
  if (hasChecked(run)) return end;
  return `${end}; ${!run.processes ? "no process opened Tuff" : run.created_device ? "checks were off" : "no process created a device"}`;
}

function subtitle() {
  const programs = [...new Set(report.runs.map((run) => run.program))];
  const failed = report.runs.filter((run) => run.program_status).length, unchecked = report.runs.filter((run) => !hasChecked(run)).length;
  return [
    `${(programs.length === 1 && programs[0]) || counted(report.runs.length, "run")} on ` +
      (deviceNames.length === 1 ? `device ${baseName(deviceNames[0])}` : counted(deviceNames.length, "device")),
    ...(report.runs.length === 1 ? [outcome(report.runs[0])]
      : [failed && `the program failed in ${counted(failed, "run")}`, unchecked && `nothing was checked in ${counted(unchecked, "run")}`]),
    report.suppressed && `${integers.format(report.suppressed)} suppressed`,
  ].filter(Boolean).join(" \u00b7 ");
}

function failedAllocationCard(run) {
  const { number, allocations, call } = run.fail_allocation;
  return element("div.card.stack.warning",
    element("p", element("b", `${baseName(run.device)}: `), call
      ? `allocation ${number} of ${allocations}, of ${bytes(call.size ?? 0)}, failed on demand`
      : `there was no allocation ${number} to fail, only ${allocations}`),
    call && element("ol.history", historyStep("called", call)));
}

function runsSection() {
  const columns = [
    { title: "Program", cell: (run) => run.program ?? "" },
    { title: "Device", cell: (run) => run.device },
    { title: "Checks", cell: (run) => run.checks },
    { title: "Outcome", cell: outcome },
    { title: "Processes", isNumber: true, cell: (run) => integers.format(run.processes) },
    { title: "Suppressed", isNumber: true, cell: (run) => integers.format(run.suppressed) },
  ];
  const faults = element("div.stack"), faulted = report.runs.filter((run) => run.fail_allocation);
  return section("runs", "Runs", [], element("div.card", table("Runs", columns, report.runs)),
    faulted.length > 0 && [faults, paged(faults, faulted, 10, failedAllocationCard)]);
}

const sections = [
  report.findings.length > 0 && deviceNames.length > 1 && devicesSection(),
  report.findings.length > 0 && findingsSection(),
  report.memory.length > 0 && memorySection(),
  runsSection(),
].filter(isShown);

document.title = `Tuff: ${verdict().toLowerCase()}`;
document.body.append(
  element("header", element("div",
    element("div.row", element("span.brand", "Tuff report"),
      element("nav.push", sections.map((part) => element("a", { href: `#${part.id}` }, part.querySelector("h2").textContent)))),
    element("h1", verdict()),
    element("p.muted", subtitle()))),
  element("main", sections),
  element("footer.muted", `Written by Tuff ${report.tuff_version}.`));
