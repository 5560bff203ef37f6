// The playground's chart: a formula's curve, and the simulated value of the chosen setting on it.
function chartOf(system, figures) {
  const { gap, work, servers, spares } = system;
  const poisson = { ...gap, spread: 1 };
  if (servers) {
    const waitAt = (load, law) => formulas({ gap: { ...poisson, mean: work.mean / servers / load }, work: law, servers, window: 0 }).wait;
    const law = waitAt(0.5, work) === undefined ? { ...work, spread: 1 } : work;
    const curve = upTo(99).map((k) => [k + 1, waitAt((k + 1) / 100, law)]);
    return {
      title: "Mean wait in minutes, by utilisation in %",
      curve: { points: curve, exact: gap.spread === 1 && law === work, otherwise: `M/${law.spread === 1 ? "M" : "G"}/${servers}, to compare` },
      point: { x: 100 * loadOf(system), ...figures?.wait },
      right: 100,
      top: Math.max(curve[91][1], 1.25 * (figures?.wait.high ?? 0)),
    };
  }
  const fillRate = proposition1(1 / gap.mean, work, (system.window - system.removal - system.installation) / MINUTE);
  const right = Math.ceil(Math.max(spares + 2, work.mean / gap.mean + 4 * Math.sqrt(work.mean / gap.mean) + 2));
  const inPercent = Object.entries(figures?.inTime ?? {}).map(([name, value]) => [name, 100 * value]);
  return {
    title: "Share in time in %, by spare batteries",
    curve: { points: upTo(right + 1).map((b) => [b, 100 * fillRate(b)]), exact: gap.spread === 1, otherwise: "if Poisson" },
    point: { x: spares, ...Object.fromEntries(inPercent) },
    right,
    top: 100,
  };
}

// Round values from 0 to `most`.
function gridLines(most) {
  const power = 10 ** Math.floor(Math.log10(most / 5));
  const step = power * [1, 2, 5, 10].find((factor) => most / (power * factor) <= 6);
  return upTo(Math.floor(most / step + 1e-9) + 1).map((k) => Number((k * step).toPrecision(6)));
}

function drawChart({ title, curve, point, right, top }) {
  const [width, height] = [400, 230];
  const draw = pen(byId("chart"), width, height);
  const x = (value) => 44 + ((width - 60) * value) / right;
  const y = (value) => height - 44 - ((height - 76) * value) / top;
  byId("chart").setAttribute("aria-label", title);
  draw.text(title, 0, 16, INK, "left", "600 14px");
  for (const value of gridLines(top)) {
    draw.box(x(0), y(value), x(right) - x(0), 1, "#e6e6e6");
    draw.text(value, x(0) - 6, y(value) + 4, GREY, "right", "12px");
  }
  for (const value of gridLines(right)) draw.text(value, x(value), y(0) + 16, GREY, "center", "12px");
  const [colour, dashes] = curve.exact ? [GREEN, []] : [INK, [5, 4]];
  draw.line(curve.points.filter(([, value]) => value <= top * 1.02).map(([at, value]) => [x(at), y(value)]), colour, dashes);
  draw.line([[x(0), height - 10], [x(0) + 24, height - 10]], colour, dashes);
  draw.text(curve.exact ? "exact" : curve.otherwise, x(0) + 30, height - 6, INK, "left", "12px");
  if (point.simulated === undefined) return;
  draw.box(x(point.x) - 1, y(point.high), 2, y(point.low) - y(point.high), BLUE);
  draw.box(x(point.x) - 5, y(point.simulated) - 5, 10, 10, BLUE, 5);
  draw.box(218, height - 15, 10, 10, BLUE, 5);
  draw.text("your setting, simulated", 234, height - 6, INK, "left", "12px");
}
