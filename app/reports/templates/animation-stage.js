// The station or queue from above.
const SMALLEST = 9; // width of a car or battery; those that do not fit are only counted
const [ARROW, ROW_GAP] = [24, 14];
let stageWidth, stageHeight, customerZones, batteryZones, takenAt;
let drawn; // where each customer and battery was last drawn

// A zone holds whoever is between two events. In a `line` they move up; elsewhere one who has a `seat` keeps it.
function wantedCustomerZones() {
  const leaving = run.loses && { title: "Leaving unserved", from: "lost", to: "gone", share: 1.3, line: true };
  const delayed = everyone.some((n) => log.installed[n] < log.ends[n]);
  const after = delayed && { title: "Not yet gone", from: "installed", to: "ends", share: 1.3 };
  const waiting = { from: "arrives", to: "begins", share: 2.4, line: true };
  if (run.queue) {
    const serving = { title: "Being served", from: "begins", to: "installed", share: 1.3, places: run.bays, seats: true };
    return [leaving, { ...waiting, title: "Waiting" }, serving, after];
  }
  const forBay = run.bays && !run.whenReady && !run.ownModel;
  return [
    leaving,
    (run.bays || run.whenReady || run.ownModel) && { ...waiting, title: forBay ? "Waiting for a bay" : "Waiting to begin" },
    { title: "Battery out", from: "begins", to: "emptied", share: 1.1 },
    (!run.whenReady || run.ownModel) && { title: "Waiting for a battery", from: "emptied", to: "gets", share: run.bays ? 1.8 : 3, line: true },
    { title: "Battery in", from: "gets", to: "installed", share: 1.1 },
    after,
  ];
}

function wantedBatteryZones() {
  if (run.queue) return [];
  const held = run.chargers || run.power || everyone.some((n) => log.removed[n] < log.charging[n]);
  return [
    held && { title: run.power ? "Waiting for power" : "Waiting for a charger", from: "removed", to: "charging", share: 2, line: true },
    { title: run.power ? "On a charger" : "On charge", from: "charging", to: "charged", share: 3, places: run.chargers, seats: true },
    { title: "Charged stock", from: "charged", share: 2 },
  ];
}

function layOutStage() {
  stageWidth = isNarrow() ? 400 : 1000;
  stageHeight = -ROW_GAP;
  customerZones = addRows(wantedCustomerZones(), run.queue ? 190 : 150);
  batteryZones = addRows(wantedBatteryZones(), 186);
  takenAt = new Map(everyone.map((n) => [log.battery[n], log.takes[n]]));
  drawn = new Map();
}

// Zones stand in one row, or two to a row on a narrow page.
function addRows(wanted, fullHeight) {
  const waiting = wanted.filter(Boolean);
  const placed = [];
  while (waiting.length) {
    const row = isNarrow() ? waiting.splice(0, 2).map((zone) => ({ ...zone, share: 1 })) : waiting.splice(0);
    const height = isNarrow() ? 0.7 * fullHeight : fullHeight;
    const unit = (stageWidth - ARROW * (row.length - 1)) / row.reduce((sum, zone) => sum + zone.share, 0);
    let left = 0;
    for (const zone of row) {
      placed.push(withCells({ ...zone, left, top: stageHeight + ROW_GAP, width: zone.share * unit, height }));
      left += zone.share * unit + ARROW;
    }
    stageHeight += ROW_GAP + height;
  }
  return placed;
}

// Cells are sized for the zone's fullest moment.
function withCells(zone) {
  const count = zone.to ? (time) => between(zone.from, zone.to, time) : stockAt;
  const most = sorted[zone.from].reduce((most, time) => Math.max(most, time > run.end ? 0 : count(time)), count(0));
  const grid = (cell) => [Math.floor((zone.width - 16) / cell), Math.floor((zone.height - 38) / (cell * 0.58))];
  let cell = 60;
  while (cell > SMALLEST && grid(cell)[0] * grid(cell)[1] < Math.max(most, zone.places ?? 0)) cell -= 1;
  const [columns, rows] = grid(cell);
  const place = (k) => {
    const column = zone.line ? columns - 1 - (k % columns) : k % columns; // the head of a line is on the right
    const x = zone.left + (zone.width - columns * cell) / 2 + cell * column;
    return [x, zone.top + 32 + cell * 0.58 * Math.floor(k / columns), cell];
  };
  return { ...zone, count, place, room: columns * rows, seatOf: zone.seats ? seats(zone, columns * rows) : null };
}

// Each takes the first charger or server that is free. Past `room`, seats are not told apart.
function seats(zone, room) {
  const [from, to] = [log[zone.from], log[zone.to]];
  const [seatOf, busyUntil] = [[], []];
  for (const n of everyone.filter((n) => from[n] < to[n]).sort((a, b) => from[a] - from[b])) {
    const free = busyUntil.findIndex((time) => time <= from[n]);
    seatOf[n] = free >= 0 ? free : busyUntil.length;
    if (seatOf[n] < room) busyUntil[seatOf[n]] = to[n];
  }
  return seatOf;
}

function inZone(zone, time) {
  if (zone.to) return everyone.filter((n) => log[zone.from][n] <= time && time < log[zone.to][n]);
  const there = (battery) => !(takenAt.get(battery) <= time);
  const spares = Array.from({ length: Math.min(run.spares, everyone.length + zone.room) }, (_, k) => -1 - k);
  const charged = everyone.filter((n) => log.charged[n] <= time && there(n));
  return [...spares.filter(there), ...charged.sort((a, b) => log.charged[a] - log.charged[b])];
}

// Those in a zone who fit, each with their spot.
function spotsIn(zone, time) {
  const places = inZone(zone, time).map((n, k) => [n, zone.seatOf ? zone.seatOf[n] : k]);
  return places.filter(([, place]) => place < zone.room).map(([n, place]) => [n, zone.place(place)]);
}

function drawCar(draw, [x, y, size], colour, label) {
  const u = size / 16;
  draw.box(x + 4 * u, y + 0.4 * u, 7.5 * u, 4 * u, colour, 1.8 * u);
  draw.box(x + u, y + 2.8 * u, 14 * u, 4.2 * u, colour, 1.4 * u);
  for (const wheel of [2.6, 10.8]) draw.box(x + wheel * u, y + 5.9 * u, 2.6 * u, 2.6 * u, INK, 1.3 * u);
  if (size >= 40) draw.text(label, x + 8 * u, y + 5.6 * u, "#fff", "center", `600 ${3.3 * u}px`);
}

function drawBattery(draw, [x, y, size], level, own, paused) {
  const u = size / 16;
  draw.box(x + u, y + u, 13 * u, 7 * u, own ? BLUE : GREY, u);
  draw.box(x + 14 * u, y + 3.2 * u, u, 2.6 * u, own ? BLUE : GREY);
  draw.box(x + 1.6 * u, y + 1.6 * u, 11.8 * u, 5.8 * u, "#fff", u / 2);
  draw.box(x + 1.6 * u, y + 1.6 * u, 11.8 * u * level, 5.8 * u, paused ? PALE : level < 1 ? ORANGE : GREEN, u / 2);
  if (paused) for (const bar of [5.7, 8.1]) draw.box(x + bar * u, y + 2.6 * u, 1.3 * u, 3.8 * u, INK);
}

function drawCustomer(draw, [x, y, size], colour, label) {
  const u = size / 16;
  draw.box(x + 2 * u, y + 1.6 * u, 11 * u, 5.8 * u, colour, 2.9 * u);
  if (size >= 34) draw.text(label, x + 7.5 * u, y + 5.9 * u, "#fff", "center", `600 ${4 * u}px`);
}

function drawZone(draw, zone, time) {
  const count = zone.count(time);
  const places = zone.places ? ` of ${whole(zone.places)}` : "";
  const paused = zone.to === "charged" && pausedAt(time) ? `, ${whole(pausedAt(time))} paused` : "";
  const hidden = count > zone.room ? ` (${whole(zone.room)} drawn)` : "";
  draw.box(zone.left, zone.top, zone.width, zone.height, zone.to || count ? "#f2f4f6" : "#fdf0e7", 8);
  const title = `${zone.title}: ${whole(count)}${places}${paused}${hidden}`;
  draw.text(title, zone.left + 10, zone.top + 21, INK, "left", "600 15px", zone.width - 16);
  const arrow = run.loses && zone.to === "begins" ? "‹" : "›";
  if (zone.left) draw.text(arrow, zone.left - ARROW / 2, zone.top + zone.height / 2 + 8, GREY, "center", "30px");
  for (let k = 0; k < Math.min(zone.places ?? 0, zone.room); k++) {
    const [x, y, size] = zone.place(k);
    draw.box(x + size / 16, y + size / 16, (size * 13) / 16, (size * 7) / 16, "#dde1e5", size / 16);
  }
}

// `glide` is the share of the way to its place that each thing moves in this frame.
function drawStage(time, chosen, glide) {
  const draw = pen(byId("stage"), stageWidth, stageHeight);
  const now = new Map();
  const moved = (key, target, origin) => {
    const from = drawn.get(key) ?? origin ?? target;
    now.set(key, target.map((value, k) => from[k] + glide * (value - from[k])));
    return now.get(key);
  };
  for (const zone of [...customerZones, ...batteryZones]) drawZone(draw, zone, time);
  for (const [n, target] of customerZones.flatMap((zone) => spotsIn(zone, time))) {
    const spot = moved(`customer ${n}`, target, [-64, 32, target[2]]);
    if (n === chosen) draw.box(spot[0], spot[1] - 2, spot[2], spot[2] * 0.58 + 2, "#f0e442", 6);
    const colour = time >= log.lost[n] ? GREY : time > log.arrives[n] + run.window ? RED : BLUE;
    (run.queue ? drawCustomer : drawCar)(draw, spot, colour, n + 1);
  }
  for (const zone of batteryZones) {
    const onCharger = zone.to === "charged";
    for (const [n, target] of spotsIn(zone, time)) {
      const level = onCharger ? chargeOf(n, time) : Number(!zone.to);
      const spot = moved(`battery ${n}`, target, drawn.get(`customer ${n}`));
      drawBattery(draw, spot, level, n === chosen && n >= 0, onCharger && isPaused(n, time));
    }
  }
  // A battery that is being installed travels to its car.
  for (const n of inZone({ from: "gets", to: "installed" }, time)) {
    const [car, key] = [now.get(`customer ${n}`), `battery ${log.battery[n]}`];
    if (car && drawn.has(key)) drawBattery(draw, moved(key, [car[0] + car[2] * 0.62, car[1], car[2] * 0.36]), 1);
  }
  drawn = now;
}

function customerAt(x, y) {
  for (const [key, [left, top, size]] of drawn) {
    const [kind, number] = key.split(" ");
    if (kind === "customer" && x >= left && x < left + size && y >= top && y < top + size * 0.58) return Number(number);
  }
  return -1;
}
