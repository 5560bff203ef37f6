// A short run from the opening, in the form that the animation takes from swapfill's SimPy model.
function replayOf(system, seed, exact) {
  const queue = Boolean(system.servers);
  const end = ticks(Math.ceil(Math.max(200 * system.gap.mean, 6 * system.work.mean)));
  const drawn = customers(system, seed, 0, end + system.window);
  const { starts, departures } = runSystem(drawn, system);
  const each = (value) => drawn.arrivals.map((_, n) => value(n));
  const never = each(() => 2 * NEVER);
  const removed = each((n) => (queue ? starts[n] : drawn.arrivals[n] + system.removal));
  const charged = each((n) => removed[n] + (queue ? 0 : drawn.work[n]));
  const inOrder = each((n) => n).sort((a, b) => charged[a] - charged[b]);
  const log = {
    arrives: drawn.arrivals,
    enters: queue ? [...starts] : drawn.arrivals,
    removed,
    charging: removed,
    charged,
    takes: [...starts],
    leaves: [...departures],
    turned_away: never,
    gives_up: never,
    battery: each((n) => (n < system.spares ? -1 - n : inOrder[n - (system.spares ?? 0)])),
  };
  if (!queue) Object.assign(log, termsOf(each((n) => drawn.arrivals[n] + system.window - system.installation), charged));
  const shown = drawn.arrivals.filter((time) => time < end).length;
  const firstLate = each((n) => n < shown && departures[n] - drawn.arrivals[n] > system.window).indexOf(true);
  return {
    log,
    queue,
    end,
    exact,
    customers: shown,
    first: Math.max(firstLate, 0),
    minute: MINUTE,
    opening: 0,
    window: system.window,
    installations: each(() => system.installation),
    spares: system.spares ?? 0,
    bays: system.servers,
    pauses: [],
    power: null,
  };
}

// The paper's N2, N3 and Z for each customer, counted as they are defined.
function termsOf(deadlines, charged) {
  const count = (test) => deadlines.map((deadline, n) => charged.reduce((sum, time, k) => sum + test(k - n, time <= deadline), 0));
  return {
    n2: count((after, ready) => after < 0 && !ready),
    n3: count((after, ready) => after > 0 && ready),
    z: deadlines.map((deadline, n) => Number(charged[n] <= deadline)),
  };
}
