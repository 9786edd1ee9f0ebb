// The panels of one station, with a cursor, zoom, and the span that a decision will cover.

import { DAY_S, clock, date, el, fill, svg, within } from "./dom.js";
import { excludedSamples, nearest, panelsOf, timeTicks, valueTicks } from "./lines.js";

const LEFT = 50, RIGHT = 8, TOP = 18, GAP = 17, BOTTOM = 22;
const LEAST_VIEW_S = 1800, DRAG_PIXELS = 4, DOTTED_SAMPLES = 200;

export class Chart {
  constructor(node, legend, onSelect) {
    Object.assign(this, { node, legend, onSelect, panels: [], samples: [], selection: null });
    new ResizeObserver(() => this.draw()).observe(node);
    node.onpointerdown = (event) => this.press(event);
    node.onpointermove = (event) => this.move(event);
    node.onpointerup = node.onpointercancel = () => (this.drag = null);
    node.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
  }

  // Another episode. Its lines may come later.
  begin(item) {
    Object.assign(this, { item, selection: null, view: null, cursor_s: null });
  }

  say(text) {
    this.panels = this.samples = [];
    fill(this.legend);
    fill(this.node, el("p", { class: "quiet placeholder" }, text));
  }

  show(drawing, station, decided) {
    this.spans = this.item.spans[station];
    this.panels = panelsOf(drawing, this.item.model);
    this.samples = this.panels[0]?.lines.find((line) => line.look === "delay")?.points.filter(Boolean) ?? [];
    if (!this.samples.length) return this.say("The station has no delay in these days.");
    this.excluded = excludedSamples(drawing, decided.keep[station], decided.exclude[station]);
    this.thinned = drawing.thinned;
    this.whole = drawing.window_s;
    this.view ??= this.whole;
    this.cursor_s = nearest(this.samples, this.cursor_s ?? this.item.suspect_s ?? this.spans[0][0])[0];
    this.station = station;
    this.node.dataset.panels = this.panels.length;
    this.draw();
  }

  get own() {
    return this.samples.filter(([time_s]) => within(this.spans, time_s));
  }

  x(time_s) {
    return LEFT + ((time_s - this.view[0]) / (this.view[1] - this.view[0])) * (this.width - LEFT - RIGHT);
  }

  timeAt(event) {
    const share = (event.clientX - this.node.getBoundingClientRect().left - LEFT) / (this.width - LEFT - RIGHT);
    return this.view[0] + share * (this.view[1] - this.view[0]);
  }

  draw() {
    const [width, height] = [this.node.clientWidth, this.node.clientHeight];
    if (!this.samples.length || !width) return;
    this.width = width;
    const small = this.panels.length > 3 ? 0.2 : 0.3;
    const room = height - TOP - BOTTOM - GAP * (this.panels.length - 1);
    const unit = room / (1 + small * (this.panels.length - 1));
    const ticks = timeTicks(this.view, Math.floor(width / 85));
    let top = TOP;
    const panels = this.panels.map((panel) => {
      const size = unit * (panel.share ?? small);
      top += size + GAP;
      return this.panel(panel, top - size - GAP, size, ticks);
    });
    const labels = ticks.map(([at, text]) => {
      const x = this.x(at), anchor = x > width - 36 ? "end" : "middle";
      return svg("text", { x, y: height - 6, "text-anchor": anchor, class: at % DAY_S ? null : "day" }, text);
    });
    this.cursor = svg("g");
    const about = `The delay at ${this.station}, ${date(this.view[0])} to ${date(this.view[1] - 1)}`;
    fill(this.node, svg("svg", { width, height, role: "img", "aria-label": about }, panels, labels, this.cursor));
    this.bottom = height - BOTTOM;
    this.drawCursor();
  }

  panel(panel, top, height, ticks) {
    const inView = (point) => point && this.view[0] <= point[0] && point[0] <= this.view[1];
    // The hydrostatic delay lies far below the rest, and would flatten it.
    const scaled = panel.lines.filter((line) => line.look !== "hydrostatic");
    // So would a gross fault beside the episode, which is then marked at the edge.
    const aside = new Set(this.excluded.map(([time_s]) => time_s).filter((time_s) => !within(this.spans, time_s)));
    const counts = (line, point) => inView(point) && !(["delay", "minor"].includes(line.look) && aside.has(point[0]));
    const values = scaled.flatMap((line) => line.points.filter((point) => counts(line, point)).map((point) => point[1]));
    let [low, high] = values.reduce(([a, b], v) => [Math.min(a, v), Math.max(b, v)], [Infinity, -Infinity]);
    if (!values.length) [low, high] = [0, 1];
    const margin = Math.max(0.08 * (high - low), 10 ** -panel.digits);
    [low, high] = [panel.zero ? 0 : low - margin, high + margin];
    const y = (panel.y = (value) => top + (height * (high - value)) / (high - low));
    const held = (panel.held = (value) => Math.max(low + margin / 3, Math.min(value, high - margin / 3)));
    const width = this.width - LEFT - RIGHT;
    const band = ([a, b], look) => {
      const size = Math.max(this.x(b) - this.x(a), 5);
      return svg("rect", { x: (this.x(a) + this.x(b) - size) / 2, y: top, width: size, height, class: look });
    };
    const at = (point) => `${this.x(point[0]).toFixed(1)} ${y(point[1]).toFixed(1)}`;
    const path = (points) => points.map((p, i) => (p ? (points[i - 1] ? `L${at(p)}` : `M${at(p)}h0`) : "")).join("");
    const marks = (points, look, shape) =>
      svg("path", { class: look, d: points.filter(inView).map((point) => `M${at(point)}${shape}`).join("") });
    const levels = valueTicks(low, high, Math.max(2.5, height / 34));
    const viewBox = `${LEFT} ${top} ${width} ${height}`;
    panel.readout = svg("text", { x: this.width - RIGHT, y: top - 4, "text-anchor": "end", class: "readout" });
    return svg("g", {},
      svg("svg", { x: LEFT, y: top, width, height, viewBox },
        this.spans.map((span) => band(span, `band ${this.item.kind}`)),
        this.selection && band(this.selection, "selection"),
        levels.map(([value]) => svg("path", { class: "grid", d: `M${LEFT} ${y(value)}h${width}` })),
        ticks.map(([time_s]) => svg("path", { class: "grid", d: `M${this.x(time_s)} ${top}v${height}` })),
        [...panel.lines].reverse().map((line) => svg("path", { class: `line ${line.look}`, d: path(line.points) })),
        panel.share && this.samples.filter(inView).length <= DOTTED_SAMPLES && marks(this.samples, "dots", "h0"),
        panel.share && marks(this.excluded.map(([time_s, value]) => [time_s, held(value)]), "crosses", "m-3 -3l6 6m0 -6l-6 6")),
      svg("rect", { x: LEFT, y: top, width, height, class: "box" }),
      levels.map(([value, text]) => svg("text", { x: LEFT - 6, y: y(value) + 4, "text-anchor": "end" }, text)),
      svg("text", { x: LEFT, y: top - 4, class: "label" }, panel.label),
      panel.readout);
  }

  drawCursor() {
    const x = this.x(this.cursor_s), shown = LEFT <= x && x <= this.width - RIGHT;
    const valueOf = (line, digits) => {
      const point = nearest(line.points, this.cursor_s);
      return Math.abs(point[0] - this.cursor_s) <= 3 * 3600 ? point[1].toFixed(digits) : "–";
    };
    const [delays, ...others] = this.panels;
    delays.readout.textContent = `${date(this.cursor_s)} ${clock(this.cursor_s)} UTC`;
    for (const panel of others) panel.readout.textContent = valueOf(panel.lines[0], panel.digits);
    const sample = (look, d) => svg("svg", { width: 18, height: 10 }, svg("path", { class: look, d }));
    fill(this.legend,
      delays.lines.map((line) =>
        el("span", {}, sample(`line ${line.look}`, "M0 5h18"), el("bdi", {}, line.name), el("b", {}, valueOf(line, 3)))),
      this.excluded.length > 0 && el("span", {}, sample("crosses", "M6 2l6 6m0 -6l-6 6"), "Excluded"));
    fill(this.cursor, shown && [
      svg("path", { class: "cursor", d: `M${x} ${TOP}V${this.bottom}` }),
      svg("circle", { class: "cursor", cx: x, cy: delays.y(delays.held(nearest(this.samples, this.cursor_s)[1])), r: 4 }),
    ]);
  }

  // The span is that of the episode's own samples between two times. With none, it is the whole episode.
  select(a_s, b_s) {
    if (!this.samples.length || this.item.kind === "decided") return;
    const inside = this.own.filter(([time_s]) => Math.min(a_s, b_s) <= time_s && time_s <= Math.max(a_s, b_s));
    this.selection = inside.length ? [inside[0][0], inside.at(-1)[0]] : null;
    this.draw();
    this.onSelect();
  }

  clear() {
    if (this.selection) this.select(NaN, NaN);
  }

  mark(end) {
    const [first_s, last_s] = this.selection ?? this.item.span, at = this.cursor_s;
    if (end === "first") this.select(at, at <= last_s ? last_s : this.item.span[1]);
    else this.select(at >= first_s ? first_s : this.item.span[0], at);
  }

  step(count) {
    if (!this.samples.length) return;
    const index = this.samples.findIndex(([time_s]) => time_s === this.cursor_s) + count;
    this.cursor_s = this.samples[Math.max(0, Math.min(index, this.samples.length - 1))][0];
    const [first_s, last_s] = this.view;
    if (first_s <= this.cursor_s && this.cursor_s <= last_s) this.drawCursor();
    else this.look(this.cursor_s - (last_s - first_s) / 2, last_s - first_s);
  }

  // Without a fixed point, it centres on the selection or the cursor.
  zoom(factor, fixed_s) {
    if (!this.samples.length) return;
    const old_s = this.view[1] - this.view[0];
    const length_s = Math.min(Math.max(old_s * factor, LEAST_VIEW_S), this.whole[1] - this.whole[0]);
    const middle_s = this.selection ? (this.selection[0] + this.selection[1]) / 2 : this.cursor_s;
    this.look(fixed_s ? fixed_s - ((fixed_s - this.view[0]) * length_s) / old_s : middle_s - length_s / 2, length_s);
  }

  look(first_s, length_s) {
    const start_s = Math.max(this.whole[0], Math.min(first_s, this.whole[1] - length_s));
    this.view = [start_s, start_s + length_s];
    this.draw();
  }

  press(event) {
    if (event.button || !this.samples.length) return;
    this.drag = { x: event.clientX, from_s: this.timeAt(event) };
    this.node.setPointerCapture(event.pointerId);
  }

  move(event) {
    if (!this.samples.length) return;
    this.cursor_s = nearest(this.samples, this.timeAt(event))[0];
    if (this.drag) this.drag.moved ||= Math.abs(event.clientX - this.drag.x) > DRAG_PIXELS;
    if (this.drag?.moved) this.select(this.drag.from_s, this.timeAt(event));
    this.drawCursor();
  }

  wheel(event) {
    const sideways = Math.abs(event.deltaX) > Math.abs(event.deltaY);
    if (!this.samples.length || !(event.ctrlKey || sideways)) return;
    event.preventDefault();
    const length_s = this.view[1] - this.view[0];
    if (sideways) this.look(this.view[0] + (event.deltaX / this.width) * length_s, length_s);
    else this.zoom(Math.exp(Math.max(-40, Math.min(event.deltaY, 40)) / 100), this.timeAt(event));
  }
}
