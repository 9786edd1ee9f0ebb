// Builds elements, and puts numbers and times into words. Text only ever becomes text nodes, never markup.

export const $ = (id) => document.getElementById(id);

const present = (children) => children.flat(3).filter((child) => child || child === 0);

function built(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node[name] = value;
    else if (value !== false && value != null) node.setAttribute(name, value);
  }
  node.append(...present(children));
  return node;
}

export const el = (tag, attributes = {}, ...children) => built(document.createElement(tag), attributes, children);
export const svg = (tag, attributes = {}, ...children) =>
  built(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
export const key = (name) => [" ", el("kbd", {}, name)];

// The focus stays on the element that takes the place of the one that had it.
export function fill(node, ...children) {
  const focused = node.contains(document.activeElement) && document.activeElement.id;
  node.replaceChildren(...present(children));
  if (focused) $(focused)?.focus({ preventScroll: true });
}

export const DAY_S = 86400;
export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
export const signed = (value, digits = 3) => `${value < 0 ? "−" : "+"}${Math.abs(value).toFixed(digits)}`;
export const date = (time_s) => new Date(time_s * 1000).toISOString().slice(0, 10);
export const clock = (time_s) => new Date(time_s * 1000).toISOString().slice(11, 16);
export const days = (span) => [...new Set(span.map(date))].join(" to ");

export function spanText([first_s, last_s]) {
  if (first_s % DAY_S === 0 && (last_s + 1) % DAY_S === 0) return days([first_s, last_s]);
  const start = `${date(first_s)} ${clock(first_s)}`;
  if (first_s === last_s) return start;
  return `${start} to ${date(first_s) === date(last_s) ? "" : `${date(last_s)} `}${clock(last_s)}`;
}

export function stationsText(item) {
  const names = Object.keys(item.spans);
  return names.length > 2 ? counted(names.length, "station") : names.join(" and ");
}

export const within = (spans, time_s) => (spans ?? []).some(([a, b]) => a <= time_s && time_s <= b);
