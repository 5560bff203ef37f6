// One customer's deadline, against the batteries that decide whether it is met.
const TIMELINE_HEIGHT = 330;
const MOST_BARS = 130;

function drawTimeline(chosen) {
  const width = isNarrow() ? 400 : 780;
  const draw = pen(byId("timeline"), width, TIMELINE_HEIGHT);
  const arrival = log.arrives[chosen];
  const deadline = arrival + run.window - run.installations[chosen];
  const all = everyone.filter((n) => (n < chosen ? log.charged[n] > arrival : n === chosen || log.arrives[n] <= deadline));
  const stride = Math.ceil(all.length / MOST_BARS);
  const bars = all.filter((n, k) => k % stride === 0 || n === chosen);
  const reach = Math.max(deadline - arrival, log.charged[chosen] - arrival, run.minute / 60);
  const forLabels = (reach * 220) / width;
  const from = Math.max(Math.min(log.arrives[bars[0]], arrival - forLabels), arrival - 2 * reach);
  const to = Math.max(arrival + 1.45 * reach, deadline + ((deadline - from) * 200) / width);
  const x = (time) => Math.min(Math.max((time - from) / (to - from), 0), 1) * width;
  const [top, bottom, own] = [42, TIMELINE_HEIGHT - 40, 16];
  const row = Math.min((bottom - top - own) / Math.max(bars.length - 1, 1), own);

  draw.box(x(arrival), top - 4, x(deadline) - x(arrival), bottom - top + 6, "#eef5fa");
  let y = top;
  for (const n of bars) {
    const [ready, height] = [log.charged[n] <= deadline, n === chosen ? own : row];
    const colour = n === chosen ? BLUE : n < chosen ? (ready ? PALE : ORANGE) : ready ? GREEN : PALE;
    draw.box(x(log.arrives[n]), y + height * 0.4 - 0.4, x(log.charging[n]) - x(log.arrives[n]), 0.8, colour);
    draw.box(x(log.charging[n]), y, Math.max(x(log.charged[n]) - x(log.charging[n]), 1.5), height * 0.8, colour);
    for (const [start, end] of pausesOf[n]) draw.box(x(start), y, x(end) - x(start), height * 0.8, "#ffffffb0");
    if (n === chosen) draw.text("own battery", x(arrival) - 6, y + 11, BLUE, "right", "600 14px");
    y += height;
  }
  draw.box(x(arrival) - 0.5, 4, 1, bottom, GREY);
  draw.text(`arrives ${clock(arrival)}`, x(arrival) - 6, 16, INK, "right");
  draw.box(x(deadline) - 1, 4, 2, bottom, INK);
  draw.text(`deadline ${clock(deadline)}`, x(deadline) + 6, 16, INK, "left", "600 14px");
  if (log.takes[chosen] < Math.min(to, run.end + run.window)) {
    const [spot, colour] = [x(log.takes[chosen]), inTime(chosen) ? GREEN : RED];
    const flipped = spot > width - 110 || (spot < x(deadline) && spot > x(deadline) - 110);
    draw.text("▼", spot, 36, colour, "center");
    draw.text("gets a battery", spot + (flipped ? -10 : 10), 35, colour, flipped ? "right" : "left");
  }
  draw.box(0, bottom + 3, width, 1, PALE);
  const step = roundStep(to - from, width / 70);
  for (let tick = Math.ceil((from - arrival) / step) * step; tick < to - arrival; tick += step) {
    const spot = x(arrival + tick);
    if (spot > 15 && spot < width - 15) draw.text(minutes(tick + 0), spot, bottom + 19, GREY, "center", "13px");
  }
  const thinned = stride > 1 ? `; one battery in ${whole(stride)} is drawn` : "";
  draw.text(`minutes from this customer's arrival${thinned}`, width / 2, bottom + 36, GREY, "center", "13px");
}

function explain(chosen) {
  const [n2, n3, z] = [log.n2[chosen], log.n3[chosen], log.z[chosen]];
  for (const [id, value] of Object.entries({ n2, n3, z, b: run.spares })) byId(id).textContent = whole(value);
  const [supply, demand] = [run.spares + z + n3, n2 + 1];
  const sums = `By the deadline the supply of batteries is b + Z + N₃ = ${whole(supply)}, and the demand is N₂ + 1 = ${whole(demand)}`;
  conclude(chosen, `Customer ${whole(chosen + 1)} ${stayOf(chosen)}: ${inTime(chosen) ? "in time" : "late"}. ${sums}.`);
}

// Where N2, N3 and Z do not decide, only what happened.
function tell(chosen) {
  const waited = minutes(log.begins[chosen] - log.arrives[chosen]);
  const stayed = minutes(log.lost[chosen] - log.arrives[chosen]);
  let story = `${stayOf(chosen)}: ${inTime(chosen) ? "in time" : "late"}`;
  if (log.turned_away[chosen] < NEVER) story = "finds no place to wait, and is turned away";
  else if (log.gives_up[chosen] < NEVER) story = run.ownModel ? `leaves unserved after ${stayed} min` : `gives up after ${stayed} min`;
  else if (isKnown(log.enters[chosen])) story = `${waited === "0" ? "begins at once" : `waits ${waited} min to begin`}, and ${story}`;
  const group = run.groups?.[chosen] ? ` (${run.groups[chosen]})` : "";
  conclude(chosen, `Customer ${whole(chosen + 1)}${group} arrives at ${clock(log.arrives[chosen])}, ${story}.`);
}

// Nobody arrives after the record ends, which could change what happens later.
const isKnown = (time) => time <= run.end + run.window;

function stayOf(chosen) {
  const tenth = run.minute / 10; // rounded away from the window, so that a late stay never reads as in time
  const length = (inTime(chosen) ? Math.floor : Math.ceil)((log.leaves[chosen] - log.arrives[chosen]) / tenth) * tenth;
  const known = isKnown(run.ownModel ? log.leaves[chosen] : log.takes[chosen]);
  return known ? `leaves after ${minutes(length)} min` : "is still there when the record ends";
}

function conclude(chosen, words) {
  byId("verdict").textContent = words;
  byId("verdict").className = `headline ${inTime(chosen) ? "good" : "bad"}`;
}
