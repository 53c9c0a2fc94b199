// The map of a process's memory at its peak: heaps, their allocations, and a search among the resources.

const wasteOf = (usage) => usage.padding + usage.unused;

const ORDERS = [
  { title: "Largest first", key: (allocation) => allocation.size },
  { title: "Most wasted first", key: wasteOf },
  { title: "Most aliased first", key: (allocation) => allocation.aliased },
  { title: "Oldest first", key: () => 0 },
];

function usageBar(usage) {
  return element("div.bar", { "aria-hidden": true },
    Object.keys(USES).map((use) => element(`span.use-${use}`, { style: { flex: `${usage[use] / usage.size} 0 0` } })));
}

function totalsCard(map) {
  const figure = (title, size, note) => element("div", element("dt", title), element("dd.value", bytes(size)), element("dd.muted", note));
  const uses = Object.entries(USES).filter(([use]) => map[use] || use !== "sparse");
  return element("div.card.stack",
    element("dl.figures",
      figure("Allocated", map.size, `${counted(map.allocation_count, "allocation")}, ${counted(map.resource_count, "resource")}`),
      uses.map(([use, { title, meaning }]) =>
        figure([element(`span.swatch.use-${use}`), title, element("span.muted", ` ${percent(map[use], map.size)}`)], map[use], meaning))),
    usageBar(map));
}

function heapCard(heap, index, allocations) {
  const rows = element("div");
  return element("div.card",
    element("div.row.heap",
      element("h3", `Heap ${index}`),
      heap.flags && element("span.tag", heap.flags),
      element("span.muted.push", heap.allocation_count
        ? `${counted(heap.allocation_count, "allocation")}: ${bytes(heap.size)} of ${bytes(heap.capacity)} (${percent(heap.size, heap.capacity)})`
        : `nothing of ${bytes(heap.capacity)}`)),
    rows, paged(rows, allocations, 12, (allocation) => allocationRow(allocation)));
}

function searchCard(map, query) {
  const matches = [], homes = new Map(), place = element("div");
  for (const allocation of map.allocations) {
    for (const resource of allocation.resources) {
      if (!`${resourceName(resource)} ${resource.shape ?? ""}`.toLowerCase().includes(query)) continue;
      matches.push(resource);
      homes.set(resource, allocation);
    }
  }
  function choose(resource) {
    place.replaceChildren(allocationRow(homes.get(resource), resource));
    place.querySelector(".lanes").focus();
  }
  const columns = [...resourceColumns(choose), { title: "Allocation", cell: (resource) => homes.get(resource).title }];
  const total = matches.reduce((sum, resource) => sum + resource.size, 0);
  return element("div.card.found",
    element("div.row.heap", element("h3", { role: "status" }, counted(matches.length, "resource")), element("span.muted.push", bytes(total))),
    matches.length > 0 && table("Matching resources", columns, matches.sort((a, b) => b.size - a.size), 10), place);
}

function heapCards(map, order, query) {
  const named = (map.allocations ?? []).filter((allocation) => allocation.title.toLowerCase().includes(query));
  named.sort((a, b) => order.key(b) - order.key(a));
  return map.heaps.map((heap, index) => {
    const own = named.filter((allocation) => allocation.heap === index);
    return (!query || own.length > 0) && heapCard(heap, index, own);
  });
}

function memorySection() {
  for (const map of report.memory) map.allocations?.forEach((allocation, i) => (allocation.title = allocation.name ?? `allocation ${i + 1}`));
  const titles = report.memory.map((map) => `${map.program} (process ${map.pid}) on ${baseName(map.device)}: ${bytes(map.size)}`);
  const state = { map: report.memory[0], order: ORDERS[0], query: "" }, body = element("div");
  function show(change) {
    const { map, order, query } = Object.assign(state, change);
    resizes.disconnect();
    body.replaceChildren(element("div.stack",
      map.incomplete && element("p.notice", "Tuff ran out of room to follow this process, so its peak may have come later."),
      !map.allocations && element("p.notice", "The report has no room for the allocations of this process, only for these sums."),
      totalsCard(map), query && map.allocations && searchCard(map, query), heapCards(map, order, query)));
  }
  show({});
  body.querySelector(".allocation")?.setAttribute("open", "");
  return section("memory", "Memory at peak use", [
    titles.length > 1 && choice("Process", titles, (index) => show({ map: report.memory[index] })),
    choice("Order of allocations", ORDERS.map((order) => order.title), (index) => show({ order: ORDERS[index] })),
    searchBox("Find by name or format", (query) => show({ query })),
  ], body);
}
