"use strict";

const data = JSON.parse(document.getElementById("data").textContent);
const { curves, bounds } = data;
const time = curves.time;
const COLOURS = { command: "#0b63c5", recorded: "#e08300", com: "#222", capture: "#0a9870" };
const POLYGON = { fill: "rgba(120, 135, 155, 0.18)", edge: "#8793a3" };
const LIMIT = "#c22f2f";
const CONFIG = {
  responsive: true,
  displaylogo: false,
  doubleClick: "autosize",
  modeBarButtons: [["zoom2d", "pan2d", "autoScale2d", "toImage"]],
};
const compares = "recorded_status" in curves;

function curve(key, name, color, style = {}) {
  const line = { color, width: 1.5, ...style };
  return key in curves ? [{ x: time, y: curves[key], name, mode: "lines", line }] : [];
}

// The recorded curve is the wider and lies below, so that both show where they agree.
function command(key, name, style = {}) {
  return [
    ...curve(`recorded_${key}`, `${name}, recorded`, COLOURS.recorded, { width: 3, ...style }),
    ...curve(key, compares ? `${name}, replayed` : name, COLOURS.command, style),
  ];
}

function level(value, name, color = LIMIT) {
  const line = { color, width: 1, dash: "dash" };
  const x = [time[0], time.at(-1)];
  return { x, y: [value, value], name, mode: "lines", line, hoverinfo: "skip" };
}

// One closed outline for each stretch of contact, so that a flight stays blank.
function extent(axis) {
  const [low, high] = [curves[`${axis}_min`], curves[`${axis}_max`]];
  if (!low) return [];
  const x = [];
  const y = [];
  for (let start = 0, end = 0; start < time.length; start = ++end) {
    while (end < time.length && low[end] !== null) end++;
    for (let i = start; i < end; i++) x.push(time[i]), y.push(low[i]);
    for (let i = end - 1; i >= start; i--) x.push(time[i]), y.push(high[i]);
    if (end > start) x.push(null), y.push(null);
  }
  const style = { fill: "toself", fillcolor: POLYGON.fill, line: { width: 0 } };
  return [{ x, y, name: "polygon", mode: "lines", hoverinfo: "skip", ...style }];
}

function along(axis) {
  return {
    title: `Along ${axis} (m)`,
    traces: [
      ...extent(axis),
      ...command(`cop_${axis}`, "CoP"),
      ...curve(`capture_${axis}`, "capture point", COLOURS.capture),
      ...curve(`com_${axis}`, "CoM", COLOURS.com),
    ],
  };
}

const PANELS = [
  {
    title: "Status",
    traces: command("status", "status", { shape: "hv" }),
    yaxis: {
      tickvals: data.statuses.map((_, index) => index),
      ticktext: data.statuses,
      tickfont: { size: 10 },
      range: [-0.3, data.statuses.length - 0.7],
      fixedrange: true,
    },
  },
  {
    title: "Capture margin (m)",
    traces: command("margin", "margin"),
    levels: [level(0, "step needed")],
  },
  along("x"),
  along("y"),
  {
    title: "CoP within the polygon: distance to the edge (m)",
    traces: command("cop_inside", "CoP"),
    levels: [level(0, "edge"), level(bounds.cop_margin, "cop_margin", POLYGON.edge)],
  },
  {
    title: "Stiffness λ (1/s²)",
    traces: command("stiffness", "λ"),
    levels: [
      level(bounds.stiffness_min, "stiffness_min"),
      level(bounds.stiffness_max, "stiffness_max"),
    ],
  },
  {
    title: "Height of the CoM above the contact (m)",
    traces: curve("height", "height", COLOURS.com),
    levels: [
      level(bounds.height_min, "height_min"),
      level(bounds.height_max, "height_max"),
      level(bounds.target_height, "target_height", POLYGON.edge),
    ],
  },
  { title: "Age of the state (ms)", traces: curve("state_age", "age", COLOURS.com) },
  { title: "Compute time (µs)", traces: command("compute_time", "tick") },
].filter((panel) => panel.traces.length);

function layout(extra) {
  return {
    font: { family: "system-ui, sans-serif", size: 11 },
    showlegend: true,
    legend: { orientation: "h", traceorder: "normal", x: 0, y: 1, yanchor: "bottom" },
    ...extra,
  };
}

function firstAtOrAfter(moment) {
  const index = time.findIndex((value) => value >= moment);
  return index < 0 ? time.length - 1 : index;
}

// The view from above.

const above = document.getElementById("above");
const PATHS = [
  ["recorded_cop", "CoP, recorded", COLOURS.recorded],
  ["cop", compares ? "CoP, replayed" : "CoP", COLOURS.command],
  ["capture", "capture point", COLOURS.capture],
  ["com", "CoM", COLOURS.com],
].filter(([key]) => `${key}_x` in curves && `${key}_y` in curves);
let zoom = null;
let paths = [];

function showPaths() {
  const [start, end] = zoom ? zoom.map(firstAtOrAfter) : [0, time.length - 1];
  paths = PATHS.map(([key, name, color]) => ({
    x: curves[`${key}_x`].slice(start, end + 1),
    y: curves[`${key}_y`].slice(start, end + 1),
    name,
    mode: "lines",
    line: { color, width: 1 },
  }));
  const loss = data.losses.map(firstAtOrAfter).find((index) => start <= index && index <= end);
  showMoment(loss ?? end);
}

function showMoment(index) {
  const [x, y] = data.polygons[data.polygon_of[index]] ?? [[], []];
  const polygon = {
    x: [...x, ...x.slice(0, 1)],
    y: [...y, ...y.slice(0, 1)],
    name: "polygon",
    mode: "lines+markers",
    marker: { size: 4 },
    fill: "toself",
    fillcolor: POLYGON.fill,
    line: { color: POLYGON.edge, width: 1 },
  };
  const markers = {
    x: PATHS.map(([key]) => curves[`${key}_x`][index]),
    y: PATHS.map(([key]) => curves[`${key}_y`][index]),
    mode: "markers",
    marker: { color: PATHS.map((path) => path[2]), size: 10, line: { color: "#fff", width: 1 } },
    showlegend: false,
    hoverinfo: "x+y",
  };
  document.getElementById("moment").textContent = `at ${time[index].toFixed(3)} s`;
  const axes = {
    uirevision: String(zoom),
    margin: { l: 55, r: 10, t: 28, b: 40 },
    legend: { orientation: "h", traceorder: "normal", x: 0, y: -0.14, yanchor: "top" },
    xaxis: { title: { text: "x (m)" }, zeroline: false },
    yaxis: { title: { text: "y (m)" }, zeroline: false, scaleanchor: "x" },
  };
  Plotly.react(above, [polygon, ...paths, markers], layout(axes), CONFIG);
}

// The panels, which share one range of time.

// The range that holds the limits of a panel, and its curves over the zoomed time.
function fitted(panel) {
  if (panel.yaxis) return [...panel.yaxis.range];
  const [start, end] = zoom ?? [-Infinity, Infinity];
  const values = panel.traces
    .flatMap(({ x, y }) => y.filter((_, index) => start <= x[index] && x[index] <= end))
    .concat((panel.levels ?? []).map(({ y }) => y[0]))
    .filter(Number.isFinite);
  const low = values.reduce((a, b) => Math.min(a, b), values[0] ?? 0);
  const high = values.reduce((a, b) => Math.max(a, b), low);
  const room = 0.08 * (high - low || 1);
  return [low - room, high + room];
}

const plots = PANELS.map((panel) => {
  const heading = Object.assign(document.createElement("h3"), { textContent: panel.title });
  const plot = Object.assign(document.createElement("div"), { className: "panel" });
  document.getElementById("panels").append(heading, plot);
  const axes = {
    margin: { l: 110, r: 10, t: 24, b: 24 },
    hovermode: "x",
    xaxis: { ticksuffix: " s", zeroline: false, hoverformat: ".3f" },
    yaxis: { zeroline: false, hoverformat: ".4~f", range: fitted(panel), ...panel.yaxis },
    shapes: data.losses.map((loss) => ({
      type: "line",
      yref: "paper",
      ...{ x0: loss, x1: loss, y0: 0, y1: 1 },
      line: { color: LIMIT, width: 1, dash: "dot" },
    })),
  };
  Plotly.newPlot(plot, [...panel.traces, ...(panel.levels ?? [])], layout(axes), CONFIG);
  plot.on("plotly_relayout", (change) => follow(plot, "yaxis.range[0]" in change));
  plot.on("plotly_hover", (event) => showMoment(firstAtOrAfter(event.points[0].x)));
  return plot;
});

function follow(source, keepsHeight) {
  const axis = source.layout.xaxis;
  const range = axis.autorange ? null : [...axis.range];
  if (String(range) === String(zoom)) return;
  zoom = range;
  plots.forEach((plot, index) => {
    if (plot === source && keepsHeight) return;
    const times = range ? { "xaxis.range": [...range] } : { "xaxis.autorange": true };
    Plotly.relayout(plot, { ...times, "yaxis.range": fitted(PANELS[index]) });
  });
  showPaths();
}

showPaths();
