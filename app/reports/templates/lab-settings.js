// The playground's settings: their controls, and their place in the address, as in #model=queue&rate=12&servers=2.
const BURSTINESS = { label: "Burstiness", least: 0, most: 8, step: 0.25, usual: 1 };
const SEED = { label: "Seed", least: 0, most: 999, step: 1, usual: 0, whole: true };
const CONTROLS = {
  queue: {
    rate: { label: "Customers an hour", least: 0.5, most: 3000, step: 0.25, usual: 12 },
    service: { label: "Mean service, minutes", least: 0.5, most: 30, step: 0.5, usual: 4 },
    servers: { label: "Servers", least: 1, most: 20, step: 1, usual: 1, whole: true },
    window: { label: "Window, minutes", least: 0, most: 120, step: 1, usual: 12 },
    burstiness: BURSTINESS,
    spread: { label: "Service sd ÷ mean", least: 0, most: 3, step: 0.25, usual: 1 },
    seed: SEED,
  },
  station: {
    rate: { label: "Customers an hour", least: 1, most: 240, step: 1, usual: 30 },
    spares: { label: "Spare batteries", least: 0, most: 200, step: 1, usual: 20, whole: true },
    window: { label: "Window, minutes", least: 0, most: 120, step: 1, usual: 10 },
    swap: { label: "Swap, minutes", least: 0, most: 10, step: 0.5, usual: 2 },
    recharge: { label: "Mean recharge, minutes", least: 5, most: 120, step: 1, usual: 40 },
    spread: { label: "Recharge sd ÷ mean", least: 0, most: 1, step: 0.05, usual: 0.25 },
    law: { label: "Recharge times are", options: ["normal", "gamma"], usual: "normal" },
    burstiness: BURSTINESS,
    seed: SEED,
  },
};

function usualSettings(model) {
  return { model, ...Object.fromEntries(Object.entries(CONTROLS[model]).map(([name, { usual }]) => [name, usual])) };
}

// The nearest value that the control allows, or null if the text is no value at all.
function allowed(control, text) {
  if (control.options) return control.options.includes(text) ? text : null;
  const number = text.trim() === "" ? NaN : Number(text.replace(",", "."));
  if (!Number.isFinite(number)) return null;
  return Math.min(Math.max(Number(number.toFixed(control.whole ? 0 : 2)), control.least), control.most);
}

// The settings in an address, and a sentence for each that could not be taken as it stood.
function readAddress({ search, hash }) {
  const given = new Map(new URLSearchParams(`${search.slice(1)}&${hash.slice(1)}`));
  const quoted = (text) => `“${text.length > 30 ? `${text.slice(0, 30)}…` : text}”`;
  const notes = [];
  let model = given.get("model") ?? (given.has("spares") ? "station" : "queue");
  if (!Object.hasOwn(CONTROLS, model)) {
    notes.push(`There is no model ${quoted(model)}, so this is the queue.`);
    model = "queue";
  }
  given.delete("model");
  const settings = usualSettings(model);
  for (const [name, text] of given) {
    if (!Object.hasOwn(CONTROLS[model], name)) {
      notes.push(`The ${model} has no setting ${quoted(name)}.`);
      continue;
    }
    settings[name] = allowed(CONTROLS[model][name], text) ?? settings[name];
    const taken = settings[name] === text || (text !== "" && settings[name] === Number(text.replace(",", ".")));
    if (!taken) notes.push(`The address sets ${name} to ${quoted(text)}, which this page cannot use, so it is ${settings[name]}.`);
  }
  return { settings, notes: notes.slice(0, 4) };
}

function writeAddress(settings) {
  const address = new URL(location.href);
  [address.search, address.hash] = ["", new URLSearchParams(settings)];
  byId("link").href = address;
  try {
    history.replaceState(null, "", address);
  } catch {
    // Some browsers ration such changes. The link is right all the same.
  }
}

// A slider with a box for any value between its steps, or a menu. `change` gets each new value.
function controlFor(name, control, value, change) {
  const made = byId(control.options ? "menu-control" : "slider-control").content.cloneNode(true);
  const fields = [...made.querySelectorAll("input, select")];
  Object.assign(made.querySelector("label"), { textContent: control.label, htmlFor: `set-${name}` });
  fields.at(-1).id = `set-${name}`;
  for (const field of fields) {
    if (control.options) field.append(...control.options.map((option) => new Option(option)));
    else Object.assign(field, { min: control.least, max: control.most });
    if (field.type === "range") field.step = control.step;
    if (field.type === "number") field.setAttribute("aria-label", `${control.label}, typed`);
    field.value = value;
    field.addEventListener(field.type === "range" ? "input" : "change", () => {
      value = allowed(control, field.value) ?? value;
      for (const each of fields) each.value = value;
      change(value);
    });
  }
  return made;
}

// The queue's slider for the rate reaches a little past what its servers can serve, which is where all the interest is.
function fitRateSlider({ model, rate, service, servers }) {
  if (model !== "queue") return;
  Object.assign(byId("set-rate"), { max: Math.ceil(Math.max((1.25 * 60 * servers) / service, rate)) }, { value: rate });
}

// What the engine and the formulas take. Gaps follow a gamma law, whose squared spread is the burstiness.
function systemOf(settings) {
  const gap = { mean: 60 / settings.rate, spread: Math.sqrt(settings.burstiness) };
  const window = ticks(settings.window);
  if (settings.model === "queue") {
    return { gap, window, work: { mean: settings.service, spread: settings.spread }, servers: settings.servers };
  }
  const work = { mean: settings.recharge, spread: settings.spread, normal: settings.law === "normal" };
  const half = ticks(settings.swap / 2);
  return { gap, window, work, spares: settings.spares, removal: half, installation: half };
}
