// The page: what is in view, the talk with the server, and the keys.

import { Chart } from "./chart.js";
import { $, days, el, fill, stationsText } from "./dom.js";
import { Form } from "./form.js";
import * as views from "./views.js";

const BUSY_POLL_MS = 200, IDLE_POLL_MS = 1000, REST_MS = 250, ROWS = 150;
const GONE = "The review has ended, or cannot be reached. Every decision is saved: run `tropocert review` again to go on.";

let state = null;
let list = 0, item = null, station = null, drawing = null, rows = ROWS;
// A reply that was asked for before a change is out of date, however late it comes.
let changes = 0, saving = false, gone = false, notice = "", timer, comparing;
let drawings = new Map(), reversed = new Map();

const chart = new Chart($("chart"), $("legend"), () => (drawActions(), drawEffect(), compare()));
const form = new Form(chart, decide);
const listed = () => (state.phase === "failed" ? [] : state.items.filter(views.LISTS[list].holds));

async function ask(path, query, body) {
  const post = body && { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  const reply = await fetch(`api/${path}?${new URLSearchParams(query)}`, post).catch(() => null);
  if (!reply || reply.status === 403) throw new Error(GONE);
  const content = await reply.json().catch(() => ({ error: `The server failed (${reply.status}): see the terminal.` }));
  if (!reply.ok) throw new Error(content.error);
  return content;
}

async function poll() {
  const asked = changes;
  try {
    const reply = await ask("state", { since: gone ? "" : (state?.revision ?? "") });
    if (asked === changes && !saving) {
      gone = false;
      if (reply.items && state && reply.version !== state.version) say("Read a change made elsewhere.");
      if (reply.items) take(reply);
      $("step").textContent = state.status || state.error ? "" : reply.step;
    }
  } catch (error) {
    gone = true;
    drawAlert(error.message);
    if (!state?.status) Object.assign($("status"), { className: "badge stopped", textContent: "Stopped" });
    $("step").textContent = "";
  }
  schedule();
}

function schedule() {
  clearTimeout(timer);
  timer = setTimeout(poll, state?.status || state?.error || gone ? IDLE_POLL_MS : BUSY_POLL_MS);
}

// Takes a new state. The episode in view stays if it is still listed; else its neighbour takes its place.
function take(next, wanted = item?.id) {
  const place = state ? Math.max(0, listed().findIndex((one) => one.id === item?.id)) : 0;
  if (next.version !== state?.version) reversed = new Map();
  if (next.inputs !== state?.inputs) drawings = new Map();
  state = next;
  const same = state.phase !== "failed" && state.items.find((one) => one.id === wanted);
  // The list to decide is the work in hand: an episode that has left it is followed only if it is in use.
  const inUse = list > 0 || form.item || chart.selection || wanted !== item?.id;
  if (same && inUse) list = views.LISTS.findIndex((one) => one.holds(same));
  view(same && views.LISTS[list].holds(same) ? same : (listed()[place] ?? listed().at(-1)));
}

function view(next = null) {
  if (next?.id !== item?.id) {
    if (form.item) form.close();
    chart.begin(next);
    [station, drawing] = [next?.station, null];
    $("scroll").scrollTop = 0;
  }
  item = next;
  history.replaceState(null, "", item && list ? `#${item.id}` : location.pathname);
  draw();
  if (item) load();
}

function drawingOf(one, name) {
  const cached = JSON.stringify([one.id, name]);
  if (!drawings.has(cached)) {
    drawings.set(cached, ask("drawing", { item: one.id, station: name }));
    drawings.get(cached).catch(() => drawings.delete(cached));
  }
  return drawings.get(cached);
}

async function load() {
  const [id, name] = [item.id, station];
  const inView = () => item?.id === id && station === name;
  if (!drawing) chart.say("Drawing…");
  const found = await drawingOf(item, name).catch((error) => inView() && chart.say(error.message));
  if (!inView() || !found) return;
  chart.show((drawing = found), station, state.decided);
  fill($("why"), views.why(item, station, drawing));
  drawActions();
  const next = listed()[listed().findIndex((one) => one.id === id) + 1];
  if (next) await drawingOf(next, next.station).catch(() => null);
  if (inView()) compare();
}

const compared = () => `${item.id} ${chart.selection}`;

// Asks for the bounds without what is in view, once the eye has come to rest on it.
function compare() {
  clearTimeout(comparing);
  comparing = setTimeout(async () => {
    if (!item || !state.bounds || item.kind === "decided" || reversed.has(compared())) return;
    const [wanted, known, [first_s, last_s]] = [compared(), reversed, chart.selection ?? item.span];
    known.set(wanted, null);
    const reply = await ask("reversed", { item: item.id, first_s, last_s }).catch(() => null);
    if (reply?.version === state.version) known.set(wanted, reply.bounds);
    else known.delete(wanted);
    if (item) drawEffect();
  }, REST_MS);
}

function draw() {
  const [look, text] = views.status(state);
  document.title = `${text} · ${state.title}`;
  $("title").textContent = $("title").title = state.title;
  $("simulated").hidden = !state.simulated;
  Object.assign($("status"), { className: `badge ${look}`, textContent: text });
  $("undo").disabled = !state.undo;
  $("undo").title = state.undo ? `Undo the decision on ${named(state.undo)}` : "";
  fill($("standing"), views.standing(state));
  fill($("lists"), views.LISTS.map((one, index) =>
    el("button", { id: `list-${index}`, "aria-pressed": String(index === list), onclick: () => choose(index) },
      views.listButton(one, index, state))));
  drawList();
  drawAlert(state.error);
  [$("episode").hidden, $("closing").hidden] = [!item, Boolean(item)];
  fill($("closing"), !item && views.closing(state, list));
  if (!item) return;
  fill($("heading"), views.heading(item, state));
  const names = Object.keys(item.spans);
  $("stations").hidden = names.length < 2;
  fill($("station"), names.map((name) => el("option", { value: name, selected: name === station && "" }, name)));
  fill($("why"), views.why(item, station, drawing));
  drawEffect();
  drawActions();
}

function drawList() {
  const all = listed(), hadFocus = $("list").contains(document.activeElement);
  rows = Math.max(rows, all.indexOf(item) + 1);
  const more = () => ((rows += ROWS), drawList());
  fill($("list"),
    all.slice(0, rows).map((one) =>
      el("button", { id: `item-${one.id}`, "aria-current": one === item && "true", tabindex: one === item ? 0 : -1,
        onclick: () => view(one) }, views.listRow(one))),
    all.length > rows && el("button", { id: "more", onclick: more }, `${all.length - rows} more`));
  const current = item && $(`item-${item.id}`);
  current?.scrollIntoView({ block: "nearest" });
  if (hadFocus) current?.focus();
}

function drawAlert(error) {
  const stray = !error && !notice && state?.offer?.decisions > 0;
  const close = el("button", { id: "dismiss", onclick: () => ((notice = ""), draw()) }, "Close");
  fill($("alert"), stray ? views.strayFile(state, () => change("name_file", {}, `Added the line to ${state.study}.`))
    : [el("span", { class: "spring" }, error || notice), !error && close]);
  Object.assign($("alert"), { hidden: !(error || notice || stray), className: stray || gone ? "caution" : "trouble" });
}

function drawEffect() {
  const open = $("effect").querySelector("details")?.open;
  fill($("effect"), views.effect(item, state, state.bounds && reversed.get(compared()), chart.selection));
  $("effect").querySelector("details")?.toggleAttribute("open", Boolean(open));
}

function drawActions() {
  const withdraw = () => change("withdraw", { item: item.id }, `Withdrew the decision on ${named(item)}.`);
  fill($("actions"), views.actions(item, chart, (action) => form.open(item, action, state), withdraw));
  form.draw(state);
}

const named = (one) => `${stationsText(one)}, ${days(one.span)}`;
const say = (text) => ($("message").textContent = text);

async function change(path, body, done, wanted) {
  if (saving) return;
  [saving, notice] = [true, ""];
  changes++;
  try {
    const next = await ask(path, {}, body);
    if (form.item) form.close();
    say(done);
    take(next, wanted);
  } catch (error) {
    if (form.item) form.fail(error.message);
    else notice = error.message;
    drawAlert(state.error);
  }
  saving = false;
  schedule();
}

function decide(choice) {
  change("decide", choice, `${choice.action === "keep" ? "Kept" : "Excluded"} ${named(item)}. Saved in ${state.file}.`);
}

function choose(index) {
  [list, rows] = [index, ROWS];
  view(listed()[0]);
}

function turn(by) {
  const next = listed()[listed().indexOf(item) + by];
  if (next) view(next);
}

function showStation(name) {
  [station, drawing] = [name, null];
  view(item);
}

function nextStation() {
  const names = Object.keys(item?.spans ?? {});
  if (names.length > 1) showStation(names[(names.indexOf(station) + 1) % names.length]);
}

$("undo").onclick = () => change("undo", {}, `Undid the decision on ${named(state.undo)}.`, state.undo.id);
$("help").onclick = () => $("keys").showModal();
$("station").onchange = (event) => showStation(event.target.value);
$("zoom-in").onclick = () => chart.zoom(0.5);
$("zoom-out").onclick = () => chart.zoom(2);
$("zoom-all").onclick = () => chart.zoom(Infinity);

const BUTTONS = { u: "undo", "?": "help" };
const EPISODE_BUTTONS = { k: "keep", x: "exclude", w: "withdraw", "+": "zoom-in", "=": "zoom-in", "-": "zoom-out", 0: "zoom-all" };
const KEYS = {
  arrowdown: () => turn(1),
  arrowup: () => turn(-1),
  arrowleft: (event) => item && chart.step(event.shiftKey ? -10 : -1),
  arrowright: (event) => item && chart.step(event.shiftKey ? 10 : 1),
  "[": () => item && chart.mark("first"),
  "]": () => item && chart.mark("last"),
  s: nextStation,
  escape: () => chart.clear(),
  ...Object.fromEntries(views.LISTS.map((_, index) => [index + 1, () => choose(index)])),
};
// Many keyboards reach the brackets only with a second key.
Object.assign(KEYS, { i: KEYS["["], o: KEYS["]"] });

document.onkeydown = (event) => {
  if (!state || $("keys").open || event.metaKey || event.ctrlKey || event.altKey) return;
  const name = event.key?.toLowerCase();
  if (form.item) return void (name === "escape" && form.close());
  if (event.target.matches("select") && name.startsWith("arrow")) return;
  const button = BUTTONS[name] ?? (item && EPISODE_BUTTONS[name]);
  if (!button && !Object.hasOwn(KEYS, name)) return;
  event.preventDefault();
  // A key that is held down must not undo one decision after another.
  if (button && !event.repeat) $(button)?.click();
  else if (!button) KEYS[name](event);
};

const wanted = location.hash.slice(1);
ask("state", {}).then((first) => take(first, wanted), (error) => drawAlert(error.message)).then(schedule);
