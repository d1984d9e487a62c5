// The page's sections.
const STATE_COLOURS = { ok: "#1a8f62", infeasible: "#c79a00", failed: "#c62f3e", pending: "#b9c1c9" };

function statusSection({ counts, causes, caveats }) {
  const states = Object.keys(STATE_COLOURS).filter((state) => counts[state]);
  const rows = causes.map((cause) => [`${count(cause.count)}\u00a0${cause.state === "ok" ? "with a note" : cause.state}`, make("div", {}, cause.reason,
    cause.traceback && make("details", {}, make("summary", {}, "traceback"), make("pre", {}, cause.traceback))), cause.example]);
  const list = rows.length > 0 && table(["points", "cause or note", "first at"], rows);
  if (list) list.querySelector("th").style.minWidth = "130px";
  return [
    make("div", { class: "meter" }, states.map((state) =>
      make("div", { style: `flex:${counts[state]};min-width:3px;background:${STATE_COLOURS[state]}` }))),
    legend(states.map((state) => [STATE_COLOURS[state], `${count(counts[state])} ${state}`])),
    counts.pending > 0 && make("p", {}, "The run is unfinished, so everything below rests on part of the grid."),
    caveats.length > 0 && make("div", { class: "warning", role: "alert" }, caveats.map((text) => make("p", {}, text))),
    list,
  ];
}

function frontSection({ front }) {
  if (!front.best.length) return [make("p", {}, front.summary)];
  const all = [...front.best, ...front.cloud];
  const axis = (k) => ({ label: front.labels[k], span: extent(all.map((design) => design.xy[k]), 0.04) });
  const { svg, px, py } = frame(axis(0), axis(1), { width: 1100, height: 440 });
  const points = all.map((design, i) => ({
    x: px(design.xy[0]), y: py(design.xy[1]), design, reach: i < front.best.length ? 3 : 0,
    describe: () => front.columns.map((name, k) => [name, design.cells[k]]),
  }));
  const best = points.slice(0, front.best.length), places = (list) => list.map((p) => `${p.x.toFixed(1)},${p.y.toFixed(1)}`);
  svg.append(
    make("path", { d: places(points).map((at) => `M${at}h0`).join(""), stroke: "#b9c1c9", "stroke-width": 6, "stroke-linecap": "round" }),
    make("path", { d: front.joined ? `M${places(best).join("L")}` : "", fill: "none", stroke: COLOURS[0] }),
    ...best.map((p) => make("circle", { class: "best", cx: p.x, cy: p.y, r: 5, fill: COLOURS[0], stroke: "white" })));
  const command = make("pre", { id: "command" }, "Click a design for the command that hands it over.");
  const quoted = (text) => /^[\w .=/+^-]*$/.test(text) ? `"${text}"` : `'${text.replaceAll("'", "'\\''")}'`;
  const choose = (design) => {
    command.textContent = `slotsweep design STORE ${design.at.map((text) => `--at ${quoted(text)} `).join("")}--to plate.dxf`;
  };
  hover(svg, nearest(points), (point) => choose(point.design));
  const list = table(front.columns, front.best.map((design) => design.cells));
  [...list.tBodies[0].rows].forEach((row, i) => {
    row.className = "choice";
    row.addEventListener("click", () => choose(front.best[i]));
  });
  return [make("p", {}, front.summary), svg, legend([[COLOURS[0], "on the front"], ["#b9c1c9", "beaten"]]),
    command, make("div", { class: "scroll" }, list)];
}

function searchSection({ search: { label, counts, values, summary } }) {
  if (!counts.length) return [make("p", {}, summary)];
  const { svg, px, py } = frame({ label: "rows searched", span: [0, counts.at(-1)] },
    { label, span: extent(values, 0.04) }, { width: 1100, height: 320 });
  const points = counts.map((rows, i) => ({
    x: px(rows), y: py(values[i]), describe: () => [["rows", count(rows)], [label, number(values[i], 4)]],
  }));
  const steps = points.map((p, i) => i ? `H${p.x.toFixed(1)}V${p.y.toFixed(1)}` : `M${p.x.toFixed(1)},${p.y.toFixed(1)}h0`);
  svg.append(make("path", { class: "progress", d: steps.join(""), fill: "none", stroke: COLOURS[0], "stroke-width": 2, "stroke-linecap": "round" }));
  hover(svg, nearest(points));
  return [make("p", {}, summary), svg];
}

function histogram({ label, heights, edges, limits }) {
  const span = [0, 1.05 * Math.max(...heights)];
  const marks = ticks(span, 3).filter(([at]) => Number.isInteger(at));
  const { svg, px, py, box } = frame(
    { label, span: extent([...edges, ...limits], 0.04) }, { label: "trials", span, marks }, { width: 360, height: 190 });
  svg.append(
    ...heights.map((height, i) => make("rect", {
      x: px(edges[i]), y: py(height), width: Math.max(px(edges[i + 1]) - px(edges[i]) - 1, 1), height: py(0) - py(height), fill: COLOURS[0],
    })),
    ...limits.map((at) => make("line", {
      x1: px(at), x2: px(at), y1: box.top, y2: box.bottom, stroke: "#c62f3e", "stroke-width": 2, "stroke-dasharray": "5 3",
    })));
  return svg;
}

function toleranceSection({ tolerance, moreDesigns }) {
  const body = make("div"), scroll = (node) => make("div", { class: "scroll", style: "margin-bottom:14px" }, node);
  const draw = (i) => {
    const { summary, statistics, spreads, yields } = tolerance[i];
    body.replaceChildren(make("div", {}, make("p", {}, summary),
      yields.length > 0 && scroll(table(["limit", "passed", "yield", "95% interval"], yields)),
      scroll(table(["output", ...statistics, "matters most"], spreads.map((s) => [s.label, ...s.cells, s.cause]))),
      make("div", { class: "grid" }, spreads.map(histogram))));
  };
  draw(0);
  return [
    tolerance[0].design && make("div", { class: "controls" }, selector("Design", tolerance.map((t) => t.design), 0, draw)),
    moreDesigns && make("p", {}, `These are the first ${tolerance.length} designs; --at chooses others.`), body];
}

function sensitivitySection({ sensitivity }) {
  const bar = (share, colour) => make("div", { style: `width:${100 * share}%;background:${colour}` });
  const line = ([name, first, total]) => make("div", { class: "share" }, make("span", {}, name),
    make("div", { class: "track" }, bar(total, "#9cc4e8"), bar(first, COLOURS[0])),
    make("span", {}, `${first.toFixed(2)} / ${total.toFixed(2)}`));
  return [
    make("p", {}, "Each parameter's share of an output's variance (Sobol indices)."),
    legend([[COLOURS[0], "first order: alone"], ["#9cc4e8", "total: with its interactions"]]),
    make("div", { class: "grid" }, sensitivity.map(({ name, method, rows }) =>
      make("div", {}, make("h3", {}, name), rows.map(line), make("p", { class: "small" }, method)))),
  ];
}

function studySection({ facts }) {
  return [make("div", { class: "grid facts" }, Object.entries(facts).filter(([, rows]) => rows.length)
    .map(([title, rows]) => make("div", {}, make("h3", {}, title), table(null, rows))))];
}

function page(data) {
  const sections = [
    ["status", "Status", true, statusSection],
    ["front", "Trade-off", data.front, frontSection],
    ["search", "Convergence", data.search, searchSection],
    ["tolerance", "Tolerances", data.tolerance.length, toleranceSection],
    ["explorer", "Curves and maps", data.outputs.length, () => [explorer(data)]],
    ["sensitivity", "Sensitivity", data.sensitivity.length, sensitivitySection],
    ["study", "Study and provenance", true, studySection],
  ].filter(([, , wanted]) => wanted);
  const points = Object.values(data.counts).reduce((a, b) => a + b);
  return make("main", {}, make("h1", {}, data.name),
    make("p", {}, `${data.model}, ${count(points)} point${points === 1 ? "" : "s"}${data.held && `; shown at ${data.held}`}`),
    data.description && make("p", {}, data.description),
    make("nav", {}, sections.map(([id, title]) => make("a", { href: `#${id}` }, title))),
    sections.map(([id, title, , build]) => make("section", { id }, make("h2", {}, title), build(data))));
}

document.querySelector("main").replaceWith(page(JSON.parse(document.getElementById("data").textContent)));
