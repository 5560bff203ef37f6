// The exact values that the playground sets beside its simulation. Times are minutes, and rates are per minute.
const upTo = (count) => Array.from({ length: count }, (_, k) => k);

// Stirling's series, after moving x up to where that is accurate.
function logGamma(x) {
  if (x < 20) return logGamma(x + 1) - Math.log(x);
  const series = 1 / (12 * x) - 1 / (360 * x ** 3) + 1 / (1260 * x ** 5) - 1 / (1680 * x ** 7);
  return (x - 0.5) * Math.log(x) - x + Math.log(2 * Math.PI) / 2 + series;
}

const poissonChance = (k, mean) => (mean > 0 ? Math.exp(k * Math.log(mean) - mean - logGamma(k + 1)) : Number(k === 0));
const poissonReach = (mean) => Math.ceil(mean + 10 * Math.sqrt(mean) + 30); // the chance of more is below 1e-20
const poissonLaw = (mean) => upTo(poissonReach(mean)).map((k) => poissonChance(k, mean));

// The chance that a gamma time of scale 1 is at most x: the series of the incomplete gamma function.
function gammaCdf(shape, x) {
  if (x > shape + 12 * Math.sqrt(shape) + 45) return 1;
  let sum = 0;
  for (let k = 0, term = poissonChance(shape, x); term > 1e-18 * sum; k++) {
    sum += term;
    term *= x / (shape + k + 1);
  }
  return sum;
}

// For a time T of this law: the chance that it is at most x, and the mean of its `excess` over x.
function lawAt({ mean, spread, normal }, x) {
  if (spread === 0) return { cdf: Number(mean <= x), excess: Math.max(mean - x, 0) };
  if (normal) {
    const z = (x - mean) / (spread * mean);
    const cdf = (1 + Math.sign(z) * gammaCdf(0.5, (z * z) / 2)) / 2;
    return { cdf, excess: spread * mean * (Math.exp((-z * z) / 2) / Math.sqrt(2 * Math.PI) - z * (1 - cdf)) };
  }
  const shape = 1 / spread ** 2;
  const cdf = gammaCdf(shape, (x * shape) / mean);
  return { cdf, excess: mean * (1 - gammaCdf(shape + 1, (x * shape) / mean)) - x * (1 - cdf) };
}

// With b spares, a customer is in time when b + Z + N3 > N2. `earlier` and `later` are the laws of N2 and N3, and `own`
// is the chance that Z is 1: that their own battery is charged by the deadline.
function inTimeBySpares(earlier, later, own) {
  const fewerThan = [0];
  for (const chance of earlier) fewerThan.push(fewerThan.at(-1) + chance);
  const enough = (supply) => (fewerThan[supply] ?? 1) + own * (earlier[supply] ?? 0);
  return (spares) => later.reduce((sum, chance, count) => sum + chance * enough(spares + count), 0);
}

// Dreyfuss and Giat's Proposition 1, as a function of the spares: N2 and N3 are independent Poisson counts.
function proposition1(rate, recharge, slack) {
  if (slack < 0) return () => 0;
  const { cdf: own, excess } = lawAt(recharge, slack);
  const earlier = poissonLaw(rate * excess);
  const later = poissonLaw(rate * (slack - lawAt(recharge, 0).excess + excess));
  return inTimeBySpares(earlier, later, own);
}

// With Poisson arrivals the number on charge is Poisson (Palm), and whatever it has over the spares is cars waiting.
function stationFormulas({ gap, work, spares, removal, installation, window }) {
  const rate = 1 / gap.mean;
  const busy = rate * lawAt(work, 0).excess;
  const slack = (window - removal - installation) / MINUTE;
  if (gap.spread !== 1) return { busy };
  const queue = poissonLaw(busy).reduce((sum, chance, count) => sum + chance * Math.max(count - spares, 0), 0);
  return { busy, queue, wait: queue / rate, inTime: proposition1(rate, work, slack)(spares) };
}

// Erlang C, by way of the recursion for Erlang B. Who waits, waits an exponential time, and then has a service.
function mmc(rate, service, servers, window) {
  let blocked = 1;
  for (let k = 1; k <= servers; k++) blocked = (rate * service * blocked) / (k + rate * service * blocked);
  const mustWait = blocked / (1 - ((rate * service) / servers) * (1 - blocked));
  const drain = servers / service - rate;
  const apart = (drain - 1 / service) * window;
  const outlasts = (window / service) * (apart === 0 ? 1 : -Math.expm1(-apart) / apart); // the extra tail that a wait adds
  return { wait: mustWait / drain, inTime: 1 - Math.exp(-window / service) * (1 + mustWait * outlasts) };
}

// Complex numbers, as [real, imaginary].
const minus = (z, w) => [z[0] - w[0], z[1] - w[1]];
const times = (z, w) => [z[0] * w[0] - z[1] * w[1], z[0] * w[1] + z[1] * w[0]];
const over = (z, [c, d]) => times(z, [c / (c * c + d * d), -d / (c * c + d * d)]);
const polar = (radius, angle) => [radius * Math.cos(angle), radius * Math.sin(angle)];
const poissonPgf = (mean, [a, b]) => polar(Math.exp(mean * (a - 1)), mean * b);
const ONE = [1, 0];

// The z inside the unit circle with z = turn·exp(load·(z − 1)), by Newton's method.
function rootOf(turn, load) {
  let z = [0, 0];
  for (let step = 0; step < 15; step++) {
    const image = times(turn, poissonPgf(load, z));
    z = minus(z, over(minus(z, image), minus(ONE, times([load, 0], image))));
  }
  return z;
}

// M/D/c. One service time later, all who were being served have left, so the queue's generating function follows from
// the roots of z^c = exp(offered·(z − 1)) inside the unit circle (Crommelin).
function mdc(rate, service, servers, window) {
  const offered = rate * service;
  const roots = upTo(servers).slice(1).map((k) => rootOf(polar(1, (2 * Math.PI * k) / servers), offered / servers));
  const rest = (offered ** 2 - servers * (servers - 1)) / (2 * (servers - offered));
  const wait = Math.max(roots.reduce((sum, z) => sum + over(ONE, minus(ONE, z))[0], rest), 0) / rate;
  // By Franx, a customer is in time if the queue at one moment, and those who join it in a set time, are few enough.
  const services = Math.floor(ticks(window) / ticks(service));
  if (services === 0) return { wait, inTime: 0 };
  const joining = rate * ((services + 1) * service - window);
  const overRoots = (z) => roots.reduce((product, root) => times(product, minus(z, root)), ONE);
  const scale = over([servers - offered, 0], overRoots(ONE));
  const atMost = (z, zToServers) => {
    const above = times(scale, overRoots(z));
    return times(over(above, minus(poissonPgf(offered, z), zToServers)), poissonPgf(joining, z));
  };
  return { wait, inTime: Math.min(coefficient(atMost, services * servers - 1, servers), 1) };
}

// The coefficient of z^n in f(z, z^power), by Cauchy's integral around a circle just inside the unit circle.
function coefficient(f, n, power) {
  const points = 5 * (n + 16);
  const radius = 1e-13 ** (1 / points);
  let sum = 0;
  for (let k = 0; k < points; k++) {
    const angle = (2 * Math.PI * k) / points;
    sum += times(f(polar(radius, angle), polar(radius ** power, angle * power)), polar(radius ** -n, -angle * n))[0];
  }
  return sum / points;
}

// Pollaczek and Khinchine's mean wait in M/G/1.
const mg1 = (rate, { mean, spread }) => ({ wait: (rate * mean ** 2 * (1 + spread ** 2)) / (2 * (1 - rate * mean)) });

function queueFormulas({ gap, work, servers, window }) {
  const rate = 1 / gap.mean;
  const busy = (rate * work.mean) / servers;
  let known = {};
  if (gap.spread === 1 && work.spread === 1) known = mmc(rate, work.mean, servers, window / MINUTE);
  else if (gap.spread === 1 && work.spread === 0) known = mdc(rate, work.mean, servers, window / MINUTE);
  else if (gap.spread === 1 && servers === 1) known = mg1(rate, work);
  return "wait" in known ? { busy, ...known, queue: rate * known.wait } : { busy };
}

// Those of `inTime`, `wait`, `queue` and `busy` that have a formula.
const formulas = (system) => (system.servers ? queueFormulas : stationFormulas)(system);
