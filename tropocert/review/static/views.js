// What the page says: each function turns the server's state into elements, and changes nothing.

import { counted, date, days, el, key, signed, spanText, stationsText, DAY_S } from "./dom.js";

export const LISTS = [
  { name: "To decide", holds: (item) => item.kind === "review" && item.matters },
  { name: "In doubt, but harmless", unweighed: "Others in doubt", holds: (item) => item.kind === "review" && !item.matters },
  { name: "Excluded by the rules", holds: (item) => item.kind === "excluded" },
  { name: "Kept by the rules", holds: (item) => item.kind === "kept" },
  { name: "Decided", holds: (item) => item.kind === "decided" },
];
const WITNESSES = { continuity: "The series", neighbours: "Neighbours", second_product: "Second product", weather: "Weather" };
const POINTERS = { fault: "points to a fault", weather: "points to real weather", inconclusive: "inconclusive" };
const SHOWN_EFFECTS = 3;

const metres = (value) => (value == null ? el("span", { class: "pending" }, "…") : el("data", { value }, value.toFixed(4)));
const row = (head, ...cells) => el("tr", {}, el("th", { scope: "row" }, head), cells.map((cell) => el("td", {}, cell)));
const table = (heads, rows, attributes = {}) =>
  el("table", attributes, el("thead", {}, el("tr", {}, heads.map((head) => el("th", {}, head)))), el("tbody", {}, rows));
const excludes = (item) => item.decisions.some((one) => one.action === "exclude");

export function status(state) {
  if (state.phase === "failed") return ["stopped", "Stopped"];
  if (state.status === "final") return ["final", "Final"];
  if (state.status === "draft") return ["draft", `Draft: ${state.items.filter(LISTS[0].holds).length} to decide`];
  return ["busy", state.phase === "bounding" ? "Recomputing the bounds" : "Weighing the episodes"];
}

export function standing(state) {
  const rows = state.models.map((name) => row(name, metres(state.bounds?.[name]?.beta_m), metres(state.bounds?.[name]?.sigma_m)));
  return table(["Overall bounds", "β (m)", "σ (m)"], rows, { "aria-busy": String(!state.bounds) });
}

export function listButton(list, index, state) {
  const unsure = index < 2 && state.phase !== "ready";
  const count = state.items.filter(list.holds).length.toLocaleString("en");
  return [
    el("kbd", {}, index + 1),
    el("span", { class: "spring" }, (unsure && list.unweighed) || list.name),
    unsure ? el("span", { class: "pending" }, "…") : el("b", {}, count),
  ];
}

export function listRow(item) {
  const aside = item.kind === "decided" ? (excludes(item) ? "excluded" : "kept") : `${signed(item.residual_m)} m`;
  const length = Math.floor(item.span[1] / DAY_S) - Math.floor(item.span[0] / DAY_S);
  return [
    el("b", {}, stationsText(item)),
    el("span", { class: "spring" }, date(item.span[0]), length > 0 && ` +${length} d`),
    el("span", { class: "quiet" }, aside),
  ];
}

export function heading(item, state) {
  const doubt = state.phase !== "ready" ? "In doubt" : item.matters ? "Changes a published number" : "In doubt, but harmless";
  const label = { review: doubt, excluded: LISTS[2].name, kept: LISTS[3].name }[item.kind];
  return [
    el("h2", {}, el("bdi", {}, stationsText(item)), " ", el("span", {}, days(item.span))),
    el("span", { class: `badge ${item.kind}` }, label ?? (excludes(item) ? "Excluded by decision" : "Kept by decision")),
    item.residual_m != null &&
      el("span", { class: "quiet" }, `Largest residual ${signed(item.residual_m)} m (${item.model})`),
  ];
}

// The evidence is that of the station in view, on the day that is most in doubt if it has that day.
export function why(item, station, drawing) {
  const own = drawing?.days.filter((one) => item.spans[station].some(([a, b]) => a < (one.day + 1) * DAY_S && one.day * DAY_S <= b));
  const day = own?.find((one) => one.day === Math.floor(item.suspect_s / DAY_S)) ?? own?.[0];
  const lead = day ? (item.kind === "excluded" && day.faults) || day.ground : item.reason;
  const evidence = Object.keys(WITNESSES).map((kind) => [kind, day?.evidence[kind]]).filter(([, one]) => one && one.text !== lead);
  const lacking = evidence.filter(([, one]) => one.points_to === "unavailable");
  const title = { review: "Why it is in doubt", excluded: "Why it is excluded", kept: "Why it is kept" }[item.kind];
  const several = day && (Object.keys(item.spans).length > 1 || own.length > 1);
  return [
    el("h3", {}, title ?? "What the rules saw", several && el("span", { class: "quiet" }, ` · ${station}, ${date(day.day * DAY_S)}`)),
    el("p", {}, lead ?? (drawing && "No rule questions these days.")),
    el("dl", {}, evidence.filter((one) => !lacking.includes(one)).map(([kind, one]) => [
      el("dt", {}, WITNESSES[kind], el("small", { class: one.points_to }, POINTERS[one.points_to])),
      el("dd", {}, one.text),
    ])),
    lacking.length > 0 && el("p", { class: "quiet" }, lacking.map(([, one]) => one.text).join(" ")),
  ];
}

// `reversed` holds the overall bounds with the episode on the other side, once they are known.
export function effect(item, state, reversed, selection) {
  if (item.kind === "decided") return decisions(item);
  const [inside, outside] = item.kind === "excluded" ? [reversed, state.bounds] : [state.bounds, reversed];
  const pair = (bounds, name, other) => ["beta_m", "sigma_m"].map((part) => {
    const [value, was] = [bounds?.[name]?.[part], other?.[name]?.[part]];
    if (bounds && value == null) return "none";
    return bounds === reversed && value && was && value.toFixed(4) !== was.toFixed(4) ? el("b", {}, metres(value)) : metres(value);
  });
  const rows = state.models.map((name) => row(name, pair(inside, name, outside)[0], pair(outside, name, inside)[0],
    pair(inside, name, outside)[1], pair(outside, name, inside)[1]));
  return [
    el("h3", {}, `The overall bounds with and without ${selection ? "the selection" : "it"}`),
    table(["metres", "β with", "without", "σ with", "without"], rows, { id: "compared" }),
    item.kind === "review" && weighed(item, state),
  ];
}

function weighed(item, state) {
  if (state.phase !== "ready") return el("p", { class: "quiet" }, "Its effect on the other published numbers is being weighed.");
  if (!item.matters) return el("p", { class: "quiet" }, `${item.effect} It may stay undecided.`);
  const fall = (one) => 1 - one.without_it / one.with_it;
  const size = (value, unit) => (unit === "m" ? value.toFixed(4) : value.toPrecision(3));
  const rows = [...item.effects].sort((a, b) => fall(b) - fall(a)).map((one) =>
    row(`${one.model}: ${one.quantity}`, `${size(one.with_it, one.unit)} → ${size(one.without_it, one.unit)} ${one.unit}`));
  const rest = rows.slice(SHOWN_EFFECTS);
  return [
    el("h3", {}, "What falls without the episode", el("span", { class: "quiet" }, " · other doubts left out")),
    el("table", { class: "effects" }, rows.slice(0, SHOWN_EFFECTS)),
    rest.length > 0 &&
      el("details", {}, el("summary", { id: "more-effects" }, `${rest.length} more`), el("table", { class: "effects" }, rest)),
  ];
}

function decisions(item) {
  const first = item.decisions[0];
  return [
    el("h3", {}, "The decision"),
    el("p", {}, first.reason),
    el("p", { class: "quiet" }, first.signature),
    el("table", { class: "effects" }, item.decisions.map((one) => row([el("bdi", {}, one.station), ` ${one.span}`], one.action))),
  ];
}

export function scope(item, chart) {
  if (!chart.selection) return spanText(item.span);
  const count = chart.own.filter(([time_s]) => chart.selection[0] <= time_s && time_s <= chart.selection[1]).length;
  const exact = !chart.thinned && Object.keys(item.spans).length === 1;
  return spanText(chart.selection) + (exact ? ` (${counted(count, "sample")})` : "");
}

// The days in the span that may hold real weather, in the words of the warning that a run will give.
export function weatherWarning(item, selection) {
  const [first, last] = (selection ?? item.span).map((time_s) => Math.floor(time_s / DAY_S));
  const real = item.maybe_real.filter(([, day]) => first <= day && day <= last);
  if (!real.length) return null;
  const [station, day, residual_m] = real.reduce((a, b) => (Math.abs(b[2]) > Math.abs(a[2]) ? b : a));
  return [
    el("b", {}, "Exclude it all the same. "),
    `This excludes data of ${counted(real.length, "day")} that the rules would keep as possibly real weather. `,
    `The largest residual is ${signed(residual_m)} m (`, el("bdi", {}, station), ` ${date(day * DAY_S)}). `,
    "One real storm thrown out makes a bound unsafe, and the dossier will carry this warning.",
  ];
}

export function closing(state, list) {
  const count = (index) => state.items.filter(LISTS[index].holds).length;
  if (state.phase === "failed") return [el("h2", {}, "The review is waiting"), el("p", {}, "It goes on by itself once the file is mended.")];
  if (list > 0 && (list > 1 || state.phase === "ready")) return el("p", { class: "quiet" }, "This list is empty.");
  if (state.status !== "final") {
    return [
      el("div", { class: "emblem busy" }),
      el("h2", {}, "Weighing the episodes"),
      el("p", {}, count(4) ? "A decision can make another episode matter, so each is tried again against every published number."
        : "Each episode in doubt is tried against every published number, to find those that need you."),
      el("p", { class: "quiet" }, "The other lists can be read meanwhile."),
    ];
  }
  const harmless = count(1) ? ` ${counted(count(1), "episode")} in doubt can stay in the data.` : "";
  const lead = !state.screening ? "Screening is switched off, so no delay was examined and there is nothing to review."
    : state.items.length ? `No undecided episode changes a published number.${harmless}`
    : "Screening found nothing in doubt, so there is nothing to decide.";
  const copy = (event) => navigator.clipboard.writeText(state.command).then(() => (event.target.textContent = "Copied"));
  return [
    el("div", { class: "emblem" }, "✓"),
    el("h2", {}, "The study is final"),
    el("p", {}, lead, count(4) > 0 && ` ${counted(count(4), "decision")} saved in ${state.file}.`),
    el("p", {}, "Press Ctrl-C in the terminal. Then test the bounds and write the dossier:"),
    el("div", { class: "command" }, el("code", { id: "command" }, state.command), el("button", { id: "copy", onclick: copy }, "Copy")),
    state.warnings.length > 0 && el("ul", { class: "note caution" }, state.warnings.slice(0, 20).map((one) => el("li", {}, one))),
  ];
}

export function strayFile(state, nameFile) {
  return [
    el("span", { class: "spring" },
      `${state.file} holds ${counted(state.offer.decisions, "decision")}, but ${state.study} does not name it, so none is applied.`),
    el("button", { id: "name-file", onclick: nameFile }, "Add ", el("code", {}, state.offer.line)),
  ];
}

export function actions(item, chart, open, withdraw) {
  const button = (id, look, text, shortcut, onclick) =>
    el("button", { id, class: look, onclick, "aria-keyshortcuts": shortcut }, text, key(shortcut));
  if (item.kind === "decided") {
    return [button("withdraw", "", "Withdraw", "W", withdraw), el("span", { class: "quiet" }, "Its rows stay in the file, as comments.")];
  }
  const stations = Object.keys(item.spans).length;
  const part = chart.selection ? " the selection" : "";
  const keep = item.kind === "excluded" ? `Bring${part || " it"} back` : part ? "Keep all" : "Keep";
  return [
    item.kind !== "kept" && button("keep", "keep", keep, "K", () => open("keep")),
    item.kind !== "excluded" && button("exclude", "exclude", `Exclude${part}`, "X", () => open("exclude")),
    el("span", { id: "scope", class: "spring" }, scope(item, chart), stations > 1 && `, at ${stations === 2 ? "both" : `all ${stations}`} stations`),
    chart.selection ? button("clear", "plain", "Whole episode", "Esc", () => chart.clear())
      : el("span", { class: "quiet" }, "Drag on the chart to narrow the span, or use", key("["), key("]")),
  ];
}
