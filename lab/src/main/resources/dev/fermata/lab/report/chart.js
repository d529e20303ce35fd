// Draws a chart as SVG that stands alone, from the JSON that Figure.java writes.
"use strict";

// Okabe and Ito's colours, which the colour-blind can tell apart.
const COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#1c2430", "#8c7a00"];
const BAND_COLOURS = ["#f6b8b0", "#d9c7f0", "#f3e3a1"];
const INK = "#1c2430", FAINT = "#5b6675", GRID = "#eceff3", GUIDE = "#5b6675";
const FONT = "12px system-ui, sans-serif";
const PLOT_HEIGHT = 210, LINE = 16, BAR = 14;
const DECIMAL = [[1e15, "P"], [1e12, "T"], [1e9, "G"], [1e6, "M"], [1e3, "k"], [1, ""]];
const STEPS = {
  s: [[1, "s"], [1e-3, "ms"], [1e-6, "µs"], [1e-9, "ns"]],
  B: DECIMAL.map(([size, prefix]) => [size, prefix + "B"]),
  "B/s": DECIMAL.map(([size, prefix]) => [size, prefix + "B/s"]),
};

function format(value, axis, digits) {
  if (axis.names) return axis.names[value];
  if (value === 0) return "0";
  const steps = STEPS[axis.unit];
  const [size, unit] = steps ? steps.find(([step]) => Math.abs(value) >= step * 0.9999) ?? steps.at(-1) : [1, axis.unit];
  return (value / size).toLocaleString("en", { maximumSignificantDigits: digits }) + (steps ? " " : "") + unit;
}

const ruler = Object.assign(document.createElement("canvas").getContext("2d"), { font: FONT });
const widthOf = (text) => ruler.measureText(text).width;

// Breaks after a comma or a space if it can, and else anywhere.
function wrap(text, width) {
  const lines = [""];
  for (const part of text.split(/(?<=[, ])/).flatMap((word) => (widthOf(word) > width ? [...word] : [word]))) {
    if (lines.at(-1) && widthOf(lines.at(-1) + part) > width) lines.push("");
    lines[lines.length - 1] += part;
  }
  return lines;
}

function add(parent, name, attributes, text) {
  const element = parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", name));
  for (const [key, value] of Object.entries(attributes)) {
    element.setAttribute(key, typeof value === "number" ? +value.toFixed(1) : value);
  }
  if (text !== undefined) element.textContent = text;
  return element;
}

const label = (svg, x, y, text, anchor = "start", fill = FAINT) => add(svg, "text", { x, y, fill, "text-anchor": anchor }, text);
const stroke = (svg, d, colour, more) => add(svg, "path", { d, stroke: colour, fill: "none", ...more });
const colourOf = (series, index) => (series.style === "guide" ? GUIDE : COLOURS[index % COLOURS.length]);

function range(axis, values, fromZero) {
  if (axis.unit === "%") return [0, 100];
  const usable = values.filter((value) => !axis.log || value > 0);
  if (usable.length === 0) return axis.log ? [1, 10] : [0, 1];
  const low = usable.reduce((a, b) => Math.min(a, b));
  const high = usable.reduce((a, b) => Math.max(a, b));
  if (axis.log) return [low / 1.2, high * 1.2];
  const margin = (high - (fromZero ? Math.min(0, low) : low) || 1) * 0.04;
  return [fromZero || low === 0 ? Math.min(0, low) : Math.max(low - margin, Math.min(0, low)), high + margin];
}

function ticks(axis, [low, high], most) {
  let all = [];
  if (axis.log) {
    const decades = Math.log10(high / low);
    const digits = decades > most / 3 ? [1] : decades > 0.7 ? [1, 2, 5] : [1, 1.5, 2, 3, 4, 5, 7];
    for (let power = Math.floor(Math.log10(low)); 10 ** power <= high; power++) all.push(...digits.map((digit) => digit * 10 ** power));
  } else {
    const power = 10 ** Math.floor(Math.log10((high - low) / most));
    const step = power * [1, 2, 5, 10].find((digit) => digit * power * most >= high - low);
    for (let i = Math.ceil(low / step); i * step <= high; i++) all.push(i * step);
  }
  all = all.filter((tick) => tick >= low && tick <= high);
  return all.filter((_, i) => i % Math.ceil(all.length / (most + 1)) === 0);
}

// Returns what places a value between two pixels.
function scale(axis, [low, high], from, to) {
  const warp = axis.log ? Math.log : (value) => value;
  return (value) => from + ((to - from) * (warp(Math.min(Math.max(value, low), high)) - warp(low))) / (warp(high) - warp(low));
}

// An error bar of several times its value is cut short, so that it does not flatten the chart, and ends in an arrow.
const isCut = (place, value, error) => error > Math.abs(value) && place(value + error) === place(Infinity);
const tops = (chart) => chart.series.flatMap((series) => series.y.map((y, i) => y + Math.min(series.error[i] ?? 0, Math.abs(y))));

function drawBottomAxis(svg, axis, span, place, top, bottom, width) {
  let freeFrom = 0;
  for (const tick of ticks(axis, span, Math.max(2, Math.floor((place(span[1]) - place(span[0])) / 80)))) {
    const text = format(tick, axis, 4), half = widthOf(text) / 2;
    const x = Math.min(place(tick), width - half);
    stroke(svg, `M${place(tick)},${top}V${bottom}`, GRID);
    if (x - half >= freeFrom) label(svg, x, bottom + LINE, text, "middle");
    if (x - half >= freeFrom) freeFrom = x + half + 6;
  }
  return bottom + LINE;
}

// Amounts on both axes. Returns how far down it has drawn.
function drawLines(svg, chart, top, width, bandNames) {
  const ySpan = range(chart.y, [...tops(chart), ...chart.series.flatMap((series) => series.y)], true);
  const xSpan = range(chart.x, chart.series.flatMap((series) => series.x), false);
  const yTicks = ticks(chart.y, ySpan, 6), bottom = top + PLOT_HEIGHT;
  const left = 10 + Math.max(20, ...yTicks.map((tick) => widthOf(format(tick, chart.y, 4))));
  const x = scale(chart.x, xSpan, left, width - 8), y = scale(chart.y, ySpan, bottom, top);
  for (const band of chart.bands) {
    const fill = BAND_COLOURS[bandNames.indexOf(band.name) % BAND_COLOURS.length];
    add(svg, "rect", { class: "band", x: x(band.from), y: top, width: Math.max(2, x(band.to) - x(band.from)), height: PLOT_HEIGHT, fill, opacity: 0.6 });
  }
  for (const tick of yTicks) {
    stroke(svg, `M${left},${y(tick)}H${width - 8}`, GRID);
    label(svg, left - 6, y(tick) + 4, format(tick, chart.y, 4), "end");
  }
  const end = drawBottomAxis(svg, chart.x, xSpan, x, top, bottom, width) + LINE;
  label(svg, (left + width) / 2, end, chart.x.label, "middle");
  const points = [];
  chart.series.forEach((series, index) => {
    const colour = colourOf(series, index);
    const places = series.x.map((value, i) => `${x(value).toFixed(1)},${y(series.y[i]).toFixed(1)}`);
    if (places.length === 0) return;
    const dashes = series.style === "guide" ? { "stroke-dasharray": "6 5" } : {};
    if (series.style !== "dots") stroke(svg, "M" + places.join("L"), colour, { class: "data", "stroke-width": 2, "stroke-linejoin": "round", ...dashes });
    const dot = { dots: 3, measured: 7 }[series.style];
    if (dot) stroke(svg, places.map((place) => `M${place}h0`).join(""), colour, { class: "data", "stroke-width": dot, "stroke-linecap": "round" });
    series.x.forEach((value, i) => {
      const error = series.error[i], cap = isCut(y, series.y[i], error) ? "m-4,5l4,-5l4,5" : "m-4,0h8";
      if (error) stroke(svg, `M${x(value) - 4},${y(series.y[i] - error)}h8m-4,0V${y(series.y[i] + error)}${cap}`, colour);
      points.push({ x: x(value), y: y(series.y[i]), words: () => `${format(value, chart.x, 5)}: ${format(series.y[i], chart.y, 4)}` });
    });
  });
  const readout = label(svg, width - 8, top + 12, "", "end", INK);
  svg.addEventListener("pointerleave", () => (readout.textContent = ""));
  svg.addEventListener("pointermove", (event) => {
    const distance = (point) => Math.hypot(point.x - event.offsetX, point.y - event.offsetY);
    readout.textContent = points.reduce((a, b) => (distance(a) <= distance(b) ? a : b)).words();
  });
  return end;
}

// Names down the side, each with its bars and their values.
function drawBars(svg, chart, top, width) {
  const bars = chart.series.filter((series) => series.style === "bars");
  const names = chart.x.names.map((name) => wrap(name, width * 0.36));
  const left = 8 + Math.max(...names.flat().map(widthOf));
  const right = width - 10 - Math.max(...bars.flatMap((series) => series.y.map((value) => widthOf(format(value, chart.y, 3)))));
  const heights = names.map((lines) => Math.max(lines.length * LINE, bars.length * (BAR + 2)) + 10);
  const bottom = heights.reduce((a, b) => a + b, top);
  const span = range(chart.y, [...tops(chart), ...bars.flatMap((series) => series.y)], true);
  const x = scale(chart.y, span, left, right);
  const end = drawBottomAxis(svg, chart.y, span, x, top, bottom, width);
  const values = [];
  let rowTop = top;
  names.forEach((lines, row) => {
    const middle = rowTop + heights[row] / 2;
    lines.forEach((line, i) => label(svg, left - 8, middle + (i - lines.length / 2) * LINE + 12, line, "end", INK));
    bars.forEach((series, index) => {
      const i = series.x.indexOf(row), y = middle + (index - bars.length / 2) * (BAR + 2) + 1;
      if (i < 0) return label(svg, x(0) + 4, y + 11, "no result");
      const value = series.y[i], error = series.error[i] ?? 0, cap = isCut(x, value, error) ? "m-5,-4l5,4l-5,4" : "m0,-4v8";
      add(svg, "rect", { class: "data", x: Math.min(x(0), x(value)), y, width: Math.max(1, Math.abs(x(value) - x(0))), height: BAR, fill: colourOf(series, index) });
      if (error) stroke(svg, `M${x(value - error)},${y + 3}v8m0,-4H${x(value + error)}${cap}`, INK);
      return values.push({ place: { x: x(Math.max(0, value + error)) + 5, y: y + 11 }, text: format(value, chart.y, 3) });
    });
    rowTop += heights[row];
  });
  for (const guide of chart.series.filter((series) => series.style === "guide")) {
    stroke(svg, `M${x(guide.y[0])},${top}V${bottom}`, GUIDE, { "stroke-width": 2, "stroke-dasharray": "6 5" });
  }
  for (const value of values) add(svg, "text", { ...value.place, fill: INK, stroke: "#fff", "stroke-width": 4, "paint-order": "stroke" }, value.text);
  return end;
}

function drawKey(svg, entries, top, width) {
  let x = 0, y = top;
  for (const [name, fill] of entries) {
    const lines = wrap(name, width - 18);
    if (x === 0 || x + 18 + widthOf(name) > width) [x, y] = [0, y + LINE + 2];
    add(svg, "rect", { x, y: y - 10, width: 11, height: 11, rx: 2, fill });
    lines.forEach((line, i) => label(svg, x + 16, y + i * LINE, line, "start", INK));
    y += (lines.length - 1) * LINE;
    x += 34 + widthOf(name);
  }
  return y;
}

// With a title, it is for a file, and carries its data too.
function drawChart(chart, width, title) {
  const svg = add(document.createDocumentFragment(), "svg", { width, role: "img", "font-family": "system-ui, sans-serif", "font-size": 12 });
  let top = 8;
  if (title) {
    add(svg, "title", {}, title);
    add(svg, "metadata", {}, JSON.stringify({ title, ...chart }));
    add(svg, "rect", { width: "100%", height: "100%", fill: "#fff" });
    for (const line of wrap(title, width * 0.8)) add(svg, "text", { x: 0, y: (top += LINE) - 8, "font-size": 14, "font-weight": 600 }, line);
  }
  const bandNames = [...new Set(chart.bands.map((band) => band.name))];
  const end = chart.x.names ? drawBars(svg, chart, top, width) : drawLines(svg, chart, top, width, bandNames);
  const key = [
    ...chart.series.map((series, index) => [series.name, colourOf(series, index)]).filter(([name], i) => name && chart.series[i].x.length),
    ...bandNames.map((name, i) => [name, BAND_COLOURS[i % BAND_COLOURS.length]]),
  ];
  const height = drawKey(svg, key, end, width) + 8;
  svg.setAttribute("height", height);
  svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
  return svg;
}
