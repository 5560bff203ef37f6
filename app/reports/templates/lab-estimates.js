// Estimates with 95% intervals, from independent replications that each drop a warm-up.
const REPLICATIONS = 30;
const STUDENT = 2.045; // the 97.5% point of Student's t with 29 degrees of freedom
const COUNTED = 20_000; // customers in a replication; not a time limit, so that a link gives everyone the same figures

const loadOf = ({ gap, work, servers }) => work.mean / gap.mean / servers;

// About how many customers it takes for the system to forget the state that it was in.
function memoryOf(system) {
  const { gap, work } = system;
  const onWork = work.mean / gap.mean;
  const longestWork = onWork * (1 + 2 * work.spread ** 2) + gap.spread ** 2;
  if (!system.servers) return 1 + longestWork;
  // Near full load the queue moves as a random walk does: the time goes as its variance over its drift squared.
  return 1 + longestWork + (gap.spread ** 2 + work.spread ** 2) / (1 - loadOf(system)) ** 2;
}

// Whether a replication is long enough for its mean to be near normal, which the intervals assume.
const settles = (system) => 15 * memoryOf(system) <= COUNTED;

// For each figure, its total in one replication and what that is divided by. The queue and the work are measured over
// time, and the waits over customers, so that Little's law is not built in.
function replicate(system, seed, replication) {
  const { gap, window, removal = 0, servers = 1 } = system;
  const start = ticks(gap.mean * Math.min(4 * memoryOf(system), COUNTED / 3));
  const end = start + ticks(gap.mean * COUNTED);
  // Arrivals go on after the end, since a later customer's battery can serve one who is still waiting.
  const runOff = system.servers ? 0 : window + ticks(gap.mean * 2 * memoryOf(system));
  const drawn = customers(system, seed, replication, end + runOff);
  const { starts, departures } = runSystem(drawn, system);
  const overlap = (from, to) => Math.max(Math.min(to, end) - Math.max(from, start), 0);
  const sums = { counted: 0, inTime: 0, waits: 0, waiting: 0, working: 0 };
  for (let n = 0; n < starts.length; n++) {
    const arrival = drawn.arrivals[n];
    const workStarts = system.servers ? starts[n] : arrival + removal;
    sums.waiting += overlap(arrival + removal, starts[n]);
    sums.working += overlap(workStarts, workStarts + drawn.work[n]);
    if (arrival < start || arrival >= end) continue;
    sums.counted += 1;
    sums.waits += starts[n] - arrival - removal;
    if (departures[n] - arrival <= window) sums.inTime += 1;
  }
  return {
    inTime: [sums.inTime, sums.counted],
    wait: [sums.waits / MINUTE, sums.counted],
    queue: [sums.waiting, end - start],
    busy: [sums.working / servers, end - start],
  };
}

// A ratio of totals, with the error that the replications' scatter gives it. A rush that is too rare to have come up
// leaves no scatter, so the interval also allows for one more, which would move the value by `oneRush`.
function estimate(pairs, oneRush, most) {
  const sum = (values) => values.reduce((a, b) => a + b);
  const divisor = sum(pairs.map(([, count]) => count));
  const simulated = sum(pairs.map(([total]) => total)) / divisor;
  const scatter = sum(pairs.map(([total, count]) => (total - simulated * count) ** 2));
  const variance = (scatter * REPLICATIONS) / (REPLICATIONS - 1) / divisor ** 2;
  const half = STUDENT * Math.sqrt(variance + oneRush ** 2);
  return { simulated, low: Math.max(simulated - half, 0), high: Math.min(simulated + half, most) };
}

// Pauses after each replication, so that a page can answer its user meanwhile, and returns the estimates.
function* simulation(system, seed) {
  const replications = [];
  while (replications.length < REPLICATIONS) {
    replications.push(replicate(system, seed, replications.length));
    yield;
  }
  const rush = Math.min(memoryOf(system), COUNTED) / (REPLICATIONS * COUNTED); // as a share of all customers
  const of = (figure, unit, most) => estimate(replications.map((totals) => totals[figure]), rush * unit, most);
  const betweenEnds = system.servers ? system.work.mean / system.servers : system.gap.mean; // minutes, when all are busy
  return {
    inTime: of("inTime", 1, 1),
    wait: of("wait", betweenEnds, Infinity),
    queue: of("queue", 1, Infinity),
    busy: system.servers ? of("busy", 1 / memoryOf(system), 1) : of("busy", 1, Infinity),
  };
}
