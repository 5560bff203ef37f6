// A small simulator of the G/G/c queue and of the paper's station. As in swapfill's SimPy model, times are whole
// ticks, so that things which happen at the same instant compare as equal.
const MINUTE = 60e6; // ticks
const ticks = (minutes) => Math.round(minutes * MINUTE);

// Random numbers between 0 and 1, both excluded, by Doty-Humphrey's generator sfc32. Each key has its own stream.
function randomStream(seed, replication, purpose) {
  const state = Int32Array.of(purpose, replication, seed, 1);
  const next = () => {
    const result = (state[0] + state[1] + state[3]++) | 0;
    state[0] = state[1] ^ (state[1] >>> 9);
    state[1] = state[2] + (state[2] << 3);
    state[2] = ((state[2] << 21) | (state[2] >>> 11)) + result;
    return ((result >>> 0) + 0.5) / 2 ** 32;
  };
  for (let k = 0; k < 20; k++) next(); // so that near keys have drifted apart
  return next;
}

// By Marsaglia's polar method, which gives two at a time.
function standardNormals(random) {
  let other = NaN;
  return () => {
    const kept = other;
    other = NaN;
    if (!Number.isNaN(kept)) return kept;
    for (;;) {
      const x = 2 * random() - 1;
      const y = 2 * random() - 1;
      const square = x * x + y * y;
      if (square >= 1) continue;
      const scale = Math.sqrt((-2 * Math.log(square)) / square);
      other = y * scale;
      return x * scale;
    }
  };
}

// By Marsaglia and Tsang's method.
function standardGammas(shape, random) {
  if (shape < 1) {
    const larger = standardGammas(shape + 1, random);
    return () => larger() * Math.exp(Math.log(random()) / shape);
  }
  const normal = standardNormals(random);
  const d = shape - 1 / 3;
  const c = 1 / Math.sqrt(9 * d);
  return () => {
    for (;;) {
      const x = normal();
      const v = (1 + c * x) * (1 + c * x) * (1 + c * x);
      const u = random();
      if (v > 0 && (u < 1 - 0.0331 * x * x * x * x || Math.log(u) < (x * x) / 2 + d * (1 - v + Math.log(v)))) return d * v;
    }
  };
}

// Draws minutes from a law: its `mean`, and its `spread`, the standard deviation over the mean. It is a gamma law,
// which is fixed at a spread of 0 and exponential at 1; or it is `normal`, and a negative draw counts as 0.
function sampler({ mean, spread, normal }, random) {
  if (spread === 0) return () => mean;
  if (normal) {
    const standard = standardNormals(random);
    return () => Math.max(mean * (1 + spread * standard()), 0);
  }
  if (spread === 1) return () => -mean * Math.log(random());
  const shape = 1 / spread ** 2;
  const standard = standardGammas(shape, random);
  return () => (mean / shape) * standard();
}

// Everyone who arrives by tick `last`, each with their `work`: a service time, or their battery's recharge time.
function customers({ gap, work }, seed, replication, last) {
  const nextGap = sampler(gap, randomStream(seed, replication, 1));
  const nextWork = sampler(work, randomStream(seed, replication, 2));
  const drawn = { arrivals: [], work: [] };
  for (let time = ticks(nextGap()); time <= last; time += ticks(nextGap())) {
    drawn.arrivals.push(time);
    drawn.work.push(ticks(nextWork()));
  }
  return drawn;
}

// First come, first served: each customer takes the server that is free soonest. `starts` is when their wait ends.
function runQueue({ arrivals, work }, { servers }) {
  const freeAt = new Float64Array(servers);
  const starts = new Float64Array(arrivals.length);
  const departures = new Float64Array(arrivals.length);
  for (let n = 0; n < arrivals.length; n++) {
    let server = 0;
    for (let other = 1; other < servers; other++) if (freeAt[other] < freeAt[server]) server = other;
    starts[n] = Math.max(arrivals[n], freeAt[server]);
    departures[n] = freeAt[server] = starts[n] + work[n];
  }
  return { starts, departures };
}

// The first customers take the spares. The others take the batteries in the order in which they are charged.
function runStation({ arrivals, work }, { spares, removal, installation }) {
  const inOrder = new Float64Array(arrivals.length);
  for (let n = 0; n < arrivals.length; n++) inOrder[n] = arrivals[n] + removal + work[n];
  inOrder.sort();
  const starts = new Float64Array(arrivals.length);
  const departures = new Float64Array(arrivals.length);
  for (let n = 0; n < arrivals.length; n++) {
    starts[n] = Math.max(arrivals[n] + removal, n < spares ? 0 : inOrder[n - spares]);
    departures[n] = starts[n] + installation;
  }
  return { starts, departures };
}

const runSystem = (drawn, system) => (system.servers ? runQueue : runStation)(drawn, system);
