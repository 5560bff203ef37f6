// The log, and what every drawing needs. Times are ticks from the opening; a battery has its bringer's number.
const byId = (id) => document.getElementById(id);
const run = JSON.parse(byId("data").textContent);
const log = run.log;
const everyone = log.arrives.map((_, n) => n);
const [BLUE, ORANGE, GREEN, RED, INK, GREY, PALE] = ["#0072b2", "#e69f00", "#009e73", "#d55e00", "#222", "#666", "#c8c8c8"];
const NEVER = 2 ** 61; // an event that does not befall a customer comes later than this
log.lost = everyone.map((n) => Math.min(log.turned_away[n], log.gives_up[n]));
log.waited = everyone.map((n) => Math.min(log.enters[n], log.lost[n]));
log.gone = log.lost.map((time) => time + run.end / 40); // a car that leaves stays in sight for a moment
const sorted = Object.fromEntries(Object.entries(log).map(([kind, times]) => [kind, Float64Array.from(times).sort()]));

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
const stockAt = (time) => run.spares + between("charged", "takes", time);
const waitingAt = (time) => between("arrives", "waited", time) + (run.whenReady ? 0 : between("removed", "takes", time));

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
  if (canvas.width !== Math.round(width * scale)) [canvas.width, canvas.height] = [Math.round(width * scale), height * scale];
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
    text(words, x, y, colour = GREY, align = "left", font = "14px") {
      Object.assign(context, { fillStyle: colour, textAlign: align, font: `${font} system-ui, sans-serif` });
      context.fillText(words, x, y);
    },
  };
}
