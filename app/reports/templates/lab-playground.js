// The playground: each change of a setting starts a simulation, which runs in slices so that the page stays alive.
const SLICE = 12; // milliseconds of work between two chances for the page to answer
const FIGURES = {
  queue: { wait: "Mean wait, minutes", queue: "Mean queue", busy: "Utilisation", inTime: "Share in time" },
  station: { inTime: "Share in time", wait: "Mean wait, minutes", queue: "Mean queue", busy: "Mean on charge" },
};
let settings;
let latest = 0; // the number of the simulation that is wanted; any earlier one stops

// A pause that lets the page handle input and draw. A timer would be slowed down in a tab that is not in front.
function breathe() {
  const { port1, port2 } = new MessageChannel();
  return new Promise((resolve) => {
    port1.onmessage = resolve;
    port2.postMessage(null);
  });
}

// What these steps come to, or null if the settings changed meanwhile.
async function inSlices(steps, number) {
  for (;;) {
    await breathe();
    if (number !== latest) return null;
    for (const until = performance.now() + SLICE; performance.now() < until; ) {
      const { done, value } = steps.next();
      if (done) return value;
    }
  }
}

async function update() {
  const [system, number] = [systemOf(settings), ++latest];
  const overloaded = system.servers && loadOf(system) >= 1 - 1e-12;
  byId("result").setAttribute("aria-busy", "true");
  const figures = overloaded ? null : await inSlices(simulation(system, settings.seed), number);
  const inTime = system.servers || system.gap.spread === 1 ? null : await inSlices(burstyInTime(system), number);
  await breathe();
  if (number !== latest) return;
  const exact = overloaded ? {} : formulas(system);
  if (inTime !== null) exact.inTime = inTime;
  byId("finding").textContent = overloaded ? overloadInWords(system) : findingInWords(system, figures);
  byId("finding").className = overloaded ? "headline bad" : "headline";
  byId("figures").hidden = overloaded;
  if (!overloaded) fillTable(figures, exact);
  byId("remarks").textContent = overloaded ? "" : remarks(system, figures, exact).join(" ");
  drawChart(chartOf(system, figures));
  await breathe();
  if (number !== latest) return;
  replay(replayOf(system, settings.seed, exact.inTime ?? null));
  writeAddress(settings);
  byId("result").setAttribute("aria-busy", "false");
}

const isShare = (name) => name === "inTime" || (name === "busy" && settings.model === "queue");
const decimal = (value, digits) => Math.max(value, 0).toLocaleString("en", { minimumFractionDigits: digits, maximumFractionDigits: digits });
const inWords = (name, value) => (isShare(name) ? `${decimal(100 * value, 2)}%` : decimal(value, value < 1 ? 3 : 2));

// Kendall's name for the queue, such as M/M/1.
function kendall({ gap, work, servers }) {
  const letter = ({ spread }) => ({ 0: "D", 1: "M" })[spread] ?? "G";
  return `${letter(gap)}/${letter(work)}/${servers}`;
}

function overloadInWords(system) {
  const most = (60 * settings.servers) / settings.service;
  const who = settings.servers === 1 ? "one server" : `${settings.servers} servers`;
  const clockwork = kendall(system).startsWith("D/D") && loadOf(system) < 1 + 1e-12;
  const outcome = clockwork ? "With no time to spare, the least delay would never be made up." : "The queue grows without end, so there is no mean wait.";
  return `Overloaded: ${settings.rate} customers come in an hour, and ${who} can serve ${Number(most.toFixed(2))}. ${outcome} Add a server, or shorten the service.`;
}

function findingInWords(system, { wait, inTime }) {
  if (!system.servers && settings.window < settings.swap) return "Nobody is in time: the swap alone takes longer than the window.";
  const share = `${decimal(100 * inTime.simulated, 1)}%`;
  const waits = `${decimal(wait.simulated, wait.simulated < 1 ? 2 : 1)} minutes on average`;
  if (!system.servers) return `About ${share} of drivers leave within ${settings.window} minutes. They wait ${waits} for a battery.`;
  return `In this ${kendall(system)} queue, customers wait about ${waits}, and ${share} leave within ${settings.window} minutes.`;
}

function fillTable(figures, exact) {
  byId("rows").replaceChildren();
  for (const [name, label] of Object.entries(FIGURES[settings.model])) {
    const { simulated, low, high } = figures[name];
    const row = Object.assign(byId("rows").insertRow(), { id: `figure-${name}` });
    row.append(Object.assign(document.createElement("th"), { textContent: label, scope: "row" }));
    row.insertCell().textContent = inWords(name, simulated);
    row.insertCell().textContent = `${inWords(name, low).replace("%", "")} to ${inWords(name, high)}`;
    row.insertCell().textContent = name in exact ? inWords(name, exact[name]) : "–";
  }
}

function remarks(system, figures, exact) {
  const said = [];
  const misses = Object.keys(exact).filter((name) => exact[name] < figures[name].low - 1e-9 || exact[name] > figures[name].high + 1e-9);
  if (!settles(system)) {
    said.push("This queue is so nearly full that it settles too slowly for a quick run. The simulated wait may be too low, and the intervals too narrow.");
  } else if (misses.length) {
    said.push("An interval misses its exact value here. A 95% interval does so for about one seed in twenty; try another.");
  }
  if (Object.keys(exact).length < 4) said.push("A dash means that this page has no formula for the figure.");
  if (!system.servers && settings.burstiness !== 1) {
    const promised = formulas({ ...system, gap: { ...system.gap, spread: 1 } }).inTime;
    said.push(`The paper's formula assumes Poisson arrivals, and would put ${inWords("inTime", promised)} in time.`);
  }
  if (system.work.normal && settings.spread > 0.4) said.push("A normal time that would be negative counts as 0, which raises the mean.");
  return said;
}

function begin({ settings: given, notes }) {
  settings = given;
  byId("notes").textContent = notes.join(" ");
  byId("notes").hidden = !notes.length;
  byId(`model-${settings.model}`).checked = true;
  const controls = Object.entries(CONTROLS[settings.model]).map(([name, control]) =>
    controlFor(name, control, settings[name], (value) => {
      settings[name] = value;
      byId("notes").hidden = true;
      if (name !== "rate" || value > byId("set-rate").max) fitRateSlider(settings); // but not while it is dragged
      update();
    }),
  );
  byId("settings").replaceChildren(...controls);
  fitRateSlider(settings);
  update();
}

byId("models").onchange = ({ target }) => begin({ settings: usualSettings(target.value), notes: [] });
addEventListener("hashchange", () => begin(readAddress(location)));
begin(readAddress(location));
