// A short run from the opening, in the form that the animation takes from swapfill's SimPy model.
function replayOf(system, seed, exact) {
  const queue = Boolean(system.servers);
  const end = ticks(Math.ceil(Math.max(200 * system.gap.mean, 6 * system.work.mean)));
  const drawn = customers(system, seed, 0, queue ? end : end + system.window); // later batteries count too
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
  if (!queue) Object.assign(log, termsOf(drawn.arrivals, charged, system.window - system.installation));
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

// The paper's N2, N3 and Z for each customer, whose deadline is `allowed` ticks after they arrive.
function termsOf(arrivals, charged, allowed) {
  const inOrder = Float64Array.from(charged).sort();
  const terms = { n2: [], n3: [], z: [] };
  let ready = 0; // batteries charged by the deadline, whoever brought them
  arrivals.forEach((arrival, n) => {
    const deadline = arrival + allowed;
    const own = Number(charged[n] <= deadline);
    let later = 0;
    for (let k = n + 1; arrivals[k] <= deadline; k++) later += charged[k] <= deadline;
    while (inOrder[ready] <= deadline) ready += 1;
    terms.n2.push(n - (ready - later - own));
    terms.n3.push(later);
    terms.z.push(own);
  });
  return terms;
}
