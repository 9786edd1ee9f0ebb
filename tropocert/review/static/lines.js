// Turns the server's drawing of a station into panels of lines, and finds round values for their axes.

import { DAY_S, clock, date, within } from "./dom.js";

const WEATHER = { pressure_hpa: "Pressure (hPa)", temperature_c: "Temp. (°C)", humidity_pct: "Humidity (%)" };
const TIME_STEPS_S = [60, 300, 900, 1800, 3600, 10800, 21600, 43200, ...[1, 2, 7, 14, 30, 90, 365].map((d) => d * DAY_S)];

// A point is [time_s, value], or null where the line breaks.
function points(drawing, line, factor = 1) {
  const at = (hours) => drawing.origin_s + Math.round(hours * 3600);
  return line ? line.hours.map((hours, i) => (hours === null ? null : [at(hours), line.values[i] * factor])) : [];
}

export function panelsOf(drawing, model) {
  const line = (name, look, values, factor) => ({ name, look, points: points(drawing, values, factor) });
  const named = (lines, look, suffix) =>
    Object.entries(lines).map(([name, one], i) => line(name + suffix, `${look} ${look}-${i % 3}`, one));
  const delays = [
    line("Delay", "delay", drawing.reference),
    line(model, "model", drawing.model),
    ...named(drawing.second_products, "second", ""),
    ...named(drawing.neighbours, "neighbour", " (shifted)"),
    line("Hydrostatic", "hydrostatic", drawing.hydrostatic),
  ];
  const panels = [
    { label: "Zenith delay (m)", share: 1, digits: 3, lines: delays },
    { label: "Formal error (mm)", digits: 1, zero: true, lines: [line("", "minor", drawing.formal_error, 1000)] },
    ...Object.entries(drawing.weather).map(([name, one]) => ({
      label: WEATHER[name], digits: 1, lines: [line("", "weather", one)],
    })),
  ];
  for (const panel of panels) panel.lines = panel.lines.filter((one) => one.points.length);
  return panels.filter((panel) => panel.lines.length);
}

// The samples that a run would leave out: by the rules unless a decision keeps them, or by a decision.
export function excludedSamples(drawing, kept, excluded) {
  const byRule = points(drawing, drawing.excluded).filter((point) => point && !within(kept, point[0]));
  return [...byRule, ...points(drawing, drawing.reference).filter((point) => point && within(excluded, point[0]))];
}

export function nearest(samples, time_s) {
  let best = null;
  for (const one of samples) if (one && (!best || Math.abs(one[0] - time_s) < Math.abs(best[0] - time_s))) best = one;
  return best;
}

export function valueTicks(low, high, most) {
  const power = 10 ** Math.floor(Math.log10((high - low) / most));
  const step = [1, 2, 5, 10].map((one) => one * power).find((one) => (high - low) / one <= most);
  const digits = Math.max(0, -Math.floor(Math.log10(step) + 1e-9));
  const ticks = [];
  for (let i = Math.ceil(low / step); i * step <= high; i++) ticks.push([i * step, (i * step).toFixed(digits)]);
  return ticks.map(([value, text]) => [value, text.replace("-", "−")]);
}

export function timeTicks([first_s, last_s], most) {
  const step_s = TIME_STEPS_S.find((one) => (last_s - first_s) / one <= most) ?? last_s - first_s;
  const ticks = [];
  for (let at = Math.ceil(first_s / step_s) * step_s; at <= last_s; at += step_s) {
    ticks.push([at, at % DAY_S ? clock(at) : date(at)]);
  }
  return ticks;
}
