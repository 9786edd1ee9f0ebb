// The form that takes a decision's reason. It opens under the chart, which stays in view and in use.

import { $, el, fill, key, stationsText } from "./dom.js";
import { scope, weatherWarning } from "./views.js";

export class Form {
  constructor(chart, save) {
    Object.assign(this, { chart, item: null, action: null });
    $("cancel").onclick = () => this.close();
    $("form").onsubmit = (event) => {
      event.preventDefault();
      const choice = this.choice();
      if (choice) save(choice);
    };
  }

  // The episode is held, so that a new weighing cannot put another under what is being typed.
  open(item, action, state) {
    Object.assign(this, { item, action });
    $("reason").value = "";
    $("name").value ||= state.name;
    $("despite").checked = false;
    const earlier = state.items.map((one) => one.decisions[0]).filter((one) => one?.action === action);
    fill($("reasons"), [...new Set(earlier.map((one) => one.reason))].slice(0, 8).map((value) => el("option", { value })));
    this.fail("");
    this.draw(state);
    $($("weather").hidden ? "reason" : "despite").focus();
  }

  close() {
    document.activeElement.blur();
    this.item = null;
    this.draw();
  }

  get span() {
    return this.item.kind === "review" && this.action === "keep" ? null : this.chart.selection;
  }

  draw(state) {
    const { item, action } = this;
    [$("form").hidden, $("actions").hidden] = [!item, Boolean(item)];
    if (!item) return;
    const verb = action === "exclude" ? "Exclude" : item.kind === "excluded" ? "Bring back" : "Keep";
    const rest = this.span && item.kind === "review" ? ", and keep the rest" : "";
    fill($("form-title"), `${verb} `, el("bdi", {}, stationsText(item)), `, ${scope(item, this.span ? this.chart : {})}${rest}`,
      item.kind === "excluded" && el("span", { class: "quiet" }, " · the dossier will say that this overrides the rules"));
    const warning = action === "exclude" && weatherWarning(item, this.span);
    $("weather").hidden = !warning;
    fill($("weather-text"), warning);
    this.offered = Boolean(state.offer);
    fill($("save"), this.offered ? "Add the line and save" : "Save", key("Enter"));
    fill($("offer"), state.offer && [
      `${state.study} names no decisions file. Saving adds `, el("code", {}, state.offer.line), " under [screening].",
    ]);
  }

  fail(text, field) {
    $("form-error").textContent = text;
    if (field) $(field).focus();
  }

  choice() {
    const [reason, name] = [$("reason").value.trim(), $("name").value.trim()];
    const warned = !$("weather").hidden;
    if (warned && !$("despite").checked) return this.fail("Tick the box, with Space, to exclude what may be real weather.", "despite");
    // Enter on a filled field moves on to the next, so that the keys alone lead through the form.
    const from = document.activeElement.id;
    if (!reason) return this.fail(from === "despite" ? "" : "Give a reason: an auditor must see why.", "reason");
    if (!name) return this.fail(from === "reason" ? "" : "Give your name: an auditor must see who decided.", "name");
    const { item, action, span, offered } = this;
    return { item: item.id, action, reason, name, span, despite_weather: warned, name_file: offered };
  }
}
