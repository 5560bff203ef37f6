// The whole run at a glance: the stock or the busy servers above the line, and those who wait below it.
const STRIP_HEIGHT = 130;
let samples;

function sampleStrip() {
  const mostPowered = Math.max(...(run.power ?? []).map(([, chargers]) => chargers ?? Infinity));
  samples = Array.from({ length: stageWidth }, (_, x) => {
    const time = (x * run.end) / stageWidth;
    const cut = run.power !== null && (poweredAt(time) ?? Infinity) < mostPowered;
    return { above: run.queue ? servedAt(time) : stockAt(time), below: waitingAt(time), cut };
  });
}

function drawStrip(time) {
  const draw = pen(byId("strip"), stageWidth, STRIP_HEIGHT);
  const mostAbove = Math.max(...samples.map(({ above }) => above));
  const mostBelow = Math.max(...samples.map(({ below }) => below));
  const unit = 82 / Math.max(mostAbove + mostBelow, 1);
  const [zero, head] = [28 + mostAbove * unit, (time / run.end) * stageWidth];
  samples.forEach(({ above, below, cut }, x) => {
    if (cut) draw.box(x, 26, 1, 86, "#e4e4e4");
    draw.box(x, zero - above * unit, 1, above * unit, x <= head ? GREEN : "#bfe5da");
    draw.box(x, zero, 1, below * unit, x <= head ? RED : "#f3d0b7");
  });
  draw.box(0, zero, stageWidth, 0.6, GREY);
  const step = roundStep(run.end, isNarrow() ? 4 : 9);
  for (let tick = 0; tick < run.end * (1 - 50 / stageWidth); tick += step) {
    draw.box((tick / run.end) * stageWidth, 112, 1, 16, PALE);
    draw.text(clock(tick), (tick / run.end) * stageWidth + 4, 126, GREY, "left", "13px");
  }
  draw.text(`▲ ${run.queue ? "busy servers" : "stock"}, at most ${whole(mostAbove)}`, 0, 20, GREEN);
  draw.text(`▼ waiting, at most ${whole(mostBelow)}`, stageWidth, 20, RED, "right");
  draw.box(Math.min(head, stageWidth - 2), 26, 2, 86, INK);
}
