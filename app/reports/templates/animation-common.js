// The log, and what every drawing needs. Times are ticks from the opening; a battery has its bringer's number.
const byId = (id) => document.getElementById(id);
const [BLUE, ORANGE, GREEN, RED, INK, GREY, PALE] = ["#0072b2", "#e69f00", "#009e73", "#d55e00", "#222", "#666", "#c8c8c8"];
const NEVER = 2 ** 61; // an event that does not befall a customer comes later than this
const isNarrow = () => innerWidth > 0 && innerWidth < 700;
let run, log, everyone, sorted, pausesOf;

function load(data) {
  run = data;
  log = { ...run.log };
  everyone = log.arrives.map((_, n) => n);
  addStages();
  const columns = { ...log, paused: run.pauses.map(([, from]) => from), resumed: run.pauses.map(([, , to]) => to) };
  sorted = Object.fromEntries(Object.entries(columns).map(([kind, times]) => [kind, Float64Array.from(times).sort()]));
  pausesOf = everyone.map(() => []);
  for (const [battery, from, to] of run.pauses) pausesOf[battery].push([from, to]);
}

// When each stage of a visit ends. A user's model may skip a step or end a visit early, so none ends after the next.
function addStages() {
  const column = (time) => everyone.map(time);
  log.lost = column((n) => Math.min(log.turned_away[n], log.gives_up[n]));
  log.ends = column((n) => Math.min(log.leaves[n], log.lost[n]));
  const gets = column((n) => (log.removed[n] < NEVER ? Math.max(log.takes[n], log.removed[n]) : log.takes[n]));
  log.installed = column((n) => Math.min(log.ends[n], run.ownModel ? gets[n] + run.installations[n] : Infinity));
  log.gets = column((n) => Math.min(gets[n], log.installed[n]));
  log.emptied = column((n) => Math.min(log.removed[n], log.gets[n]));
  log.begins = column((n) => Math.min(log.enters[n], log.emptied[n]));
  log.gone = column((n) => log.lost[n] + run.end / 40); // one who leaves unserved stays in sight for a moment
}

const inTime = (n) => log.leaves[n] - log.arrives[n] <= run.window;
const whole = (number) => number.toLocaleString("en");
const minutes = (time) => (time / run.minute).toLocaleString("en", { maximumFractionDigits: 1 });

// How many events of this kind have happened by then.
function past(kind, time) {
  const times = sorted[kind];
  let [low, high] = [0, times.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (times[middle] <= time) low = middle + 1;
    else high = middle;
  }
  return low;
}

const between = (from, to, time) => past(from, time) - past(to, time);
const stockAt = (time) => Math.max(run.spares + between("charged", "takes", time), 0);
const waitingAt = (time) => between("arrives", "begins", time) + between("emptied", "gets", time);
const servedAt = (time) => between("begins", "installed", time);
const pausedAt = (time) => between("paused", "resumed", time);
const chargingAt = (time) => between("charging", "charged", time) - pausedAt(time);
const isPaused = (battery, time) => pausesOf[battery].some(([from, to]) => from <= time && time < to);

// The share of its charge that a battery on a charger has.
function chargeOf(battery, time) {
  const idle = (until) => pausesOf[battery].reduce((sum, [from, to]) => sum + Math.max(Math.min(to, until) - from, 0), 0);
  const powered = (until) => until - log.charging[battery] - idle(until);
  return powered(time) / powered(log.charged[battery]);
}

// How many chargers have power then, under a timetable. Null stands for no limit.
function poweredAt(time) {
  const minute = (run.opening + time / run.minute) % 1440;
  return run.power.findLast(([start]) => start <= minute)[1];
}

function clock(time) {
  const seconds = Math.floor((run.opening + time / run.minute) * 60);
  const [day, ...parts] = [seconds / 86400, (seconds / 3600) % 24, (seconds / 60) % 60, seconds % 60].map(Math.floor);
  const shown = parts.slice(0, run.end < 30 * run.minute ? 3 : 2).map((part) => String(part).padStart(2, "0"));
  return (day ? `day ${day + 1}, ` : "") + shown.join(":");
}

// A round number of minutes, in ticks, that cuts the span into at most so many steps.
function roundStep(span, most) {
  const steps = [1 / 60, 1 / 12, 0.25, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440].map((step) => step * run.minute);
  return steps.find((step) => span / step <= most) ?? steps.at(-1) * Math.ceil(span / most / steps.at(-1));
}

// A cleared pen for a canvas, in units of its own that do not depend on the screen.
function pen(canvas, width, height) {
  const scale = Math.max(2, window.devicePixelRatio);
  const size = [Math.round(width * scale), Math.round(height * scale)];
  if (canvas.width !== size[0] || canvas.height !== size[1]) [canvas.width, canvas.height] = size;
  const context = canvas.getContext("2d");
  context.setTransform(scale, 0, 0, scale, 0, 0);
  context.clearRect(0, 0, width, height);
  return {
    box(x, y, w, h, colour, radius = 0) {
      context.fillStyle = colour;
      context.beginPath();
      context.roundRect(x, y, w, h, radius);
      context.fill();
    },
    text(words, x, y, colour = GREY, align = "left", font = "14px", room = width) {
      Object.assign(context, { fillStyle: colour, textAlign: align, font: `${font} system-ui, sans-serif` });
      context.fillText(words, x, y, room);
    },
    line(points, colour, dashes = []) {
      Object.assign(context, { strokeStyle: colour, lineWidth: 2 });
      context.setLineDash(dashes);
      context.beginPath();
      for (const [x, y] of points) context.lineTo(x, y);
      context.stroke();
    },
  };
}
