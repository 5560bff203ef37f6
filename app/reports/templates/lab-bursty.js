// The station's share in time when the gaps between drivers follow a gamma law. An arrival starts such a process afresh
// in both directions, so N2 and N3 are still independent, and the law of each solves a renewal equation.
const SURE_TO = 5e-5;
const MOST_WORK = 3e8; // multiplications on one grid, which take about a third of a second

// Those who come earlier count if their battery is still charging at the deadline, and later ones if theirs is ready.
// `chance` is that of counting, at a distance in minutes of up to `length`.
function sidesOf(rate, recharge, slack) {
  const sd = recharge.spread * recharge.mean;
  let longest = recharge.mean;
  while (rate * lawAt(recharge, longest).excess > 1e-8) longest += sd / 2;
  const left = lawAt(recharge, slack).excess;
  const done = slack - lawAt(recharge, 0).excess + left;
  return [
    { length: longest - slack, mean: rate * left, chance: (x) => 1 - lawAt(recharge, slack + x).cdf },
    { length: sd ? slack : slack - recharge.mean, mean: rate * done, chance: (x) => lawAt(recharge, slack - x).cdf },
  ];
}

// The chance that a gap ends in each cell, split between the cell's two edges so as to keep the mean.
function gapWeights(gap, cell, cells) {
  const edges = upTo(cells + 1).map((k) => lawAt(gap, k * cell));
  const longer = edges.map(({ cdf }) => 1 - cdf);
  const far = upTo(cells).map((k) => (edges[k].excess - edges[k + 1].excess) / cell - longer[k + 1]);
  const near = upTo(cells).map((k) => longer[k] - longer[k + 1] - far[k]);
  return { near, far, longer };
}

// The chances that 0, 1, ... of a side count. From the far end inward, `laws` holds them for an arrival at each edge
// of the grid, with that arrival itself. Each is a mixture of those further out, over where the next arrival falls.
function* countLaw({ length, chance, counts }, gap, cells) {
  if (counts === 1) return [1];
  const { near, far, longer } = gapWeights(gap, length / cells, cells);
  const laws = [];
  for (let edge = cells; ; edge--) {
    const ahead = cells - edge;
    const beyond = new Float64Array(counts);
    beyond[0] = longer[ahead];
    for (let k = 1; k <= ahead && longer[k - 1] > 1e-10; k++) {
      const [weight, law] = [far[k - 1] + (k < ahead ? near[k] : 0), laws[edge + k]];
      for (let n = 0; n < counts; n++) beyond[n] += weight * law[n];
    }
    // The next arrival may fall on this same edge, so each count rests on the one below it.
    const again = ahead ? near[0] : 0;
    const p = chance((edge / cells) * length * (1 - 1e-9)); // just short of the jump that a fixed recharge makes
    for (let n = 0; n < counts; n++) beyond[n] = (beyond[n] + again * p * (beyond[n - 1] ?? 0)) / (1 - again * (1 - p));
    if (edge === 0) return [...beyond];
    laws[edge] = beyond.map((same, n) => (1 - p) * same + p * (beyond[n - 1] ?? 0));
    yield;
  }
}

// The grid is halved until the extrapolated values agree, also for fewer spares, as one alone may do so by chance.
// Null if that would take too long.
function* burstyInTime({ gap, work, spares, removal, installation, window }) {
  const [rate, slack] = [1 / gap.mean, (window - removal - installation) / MINUTE];
  if (slack < 0) return 0;
  if (gap.spread === 0) return null;
  const scv = Math.max(gap.spread ** 2, 1);
  const reach = (mean) => (mean < 1e-8 ? 1 : Math.ceil(mean + 8 * Math.sqrt(scv * mean) + 14 * scv));
  const [earlier, later] = sidesOf(rate, work, slack);
  later.counts = reach(later.mean);
  earlier.counts = Math.min(reach(earlier.mean), spares + later.counts + 1);
  // A grid that is coarse beside either law could seem to have settled.
  const coarsest = Math.min(gap.mean * (gap.spread < 1 ? gap.spread : 4), 2 * work.spread * work.mean || Infinity);
  const spanned = gap.mean * (1 + 7 * gap.spread + 23 * gap.spread ** 2); // hardly any gap is longer
  let [coarse, best] = [[], []];
  for (let split = 1; ; split *= 2) {
    const cells = ({ length }) => split * Math.max(Math.ceil(length / coarsest), 8);
    const cost = (side) => (side.counts - 1) * cells(side) ** 2 * Math.min(spanned / Math.abs(side.length), 0.5);
    if (cost(earlier) + cost(later) > MOST_WORK) return null;
    const laws = [yield* countLaw(earlier, gap, cells(earlier)), yield* countLaw(later, gap, cells(later))];
    const fine = upTo(spares + 1).map(inTimeBySpares(...laws, lawAt(work, slack).cdf));
    const limit = fine.map((share, b) => share + (share - coarse[b]) / 3);
    if (limit.every((share, b) => Math.abs(share - best[b]) < SURE_TO)) return Math.min(Math.max(limit[spares], 0), 1);
    [coarse, best] = [fine, limit];
  }
}
