// The station from above, and the strip of stock and waiting cars under it.
const WIDTH = 1000;
const STAGE = 350;
const SMALLEST = 9; // width of a car or battery; those that do not fit are only counted

// A row of zones. Each holds what is between two events, in cells sized for its fullest moment.
function zones(top, height, wanted) {
  const shown = wanted.filter(Boolean);
  const unit = (WIDTH - 24 * (shown.length - 1)) / shown.reduce((sum, zone) => sum + zone.share, 0);
  let x = 0;
  return shown.map((zone) => {
    const count = zone.to ? (time) => between(zone.from, zone.to, time) : stockAt;
    const most = sorted[zone.from].reduce((most, time) => Math.max(most, time > run.end ? 0 : count(time)), count(0));
    const [left, width] = [x, zone.share * unit];
    const grid = (cell) => [Math.floor((width - 16) / cell), Math.floor((height - 38) / (cell * 0.58))];
    let cell = zone.largest;
    while (cell > SMALLEST && grid(cell)[0] * grid(cell)[1] < Math.max(most, zone.places ?? 0)) cell -= 1;
    const [columns, rows] = grid(cell);
    x += width + 24;
    const place = (k) => {
      const column = zone.queue ? columns - 1 - (k % columns) : k % columns; // the head of a queue is on the right
      return [left + (width - columns * cell) / 2 + cell * column, top + 32 + cell * 0.58 * Math.floor(k / columns), cell];
    };
    return { ...zone, count, left, top, width, height, room: columns * rows, place };
  });
}

const carZones = zones(0, 150, [
  run.loses && { title: "Leaving unserved", from: "lost", to: "gone", share: 1.3, queue: true, largest: 64 },
  (run.bays || run.whenReady) && { title: run.whenReady ? "Waiting to begin" : "Waiting for a bay", from: "arrives", to: "waited", share: 2.4, queue: true, largest: 64 },
  { title: "Battery out", from: "enters", to: "removed", share: 1, largest: 64 },
  !run.whenReady && { title: "Waiting for a battery", from: "removed", to: "takes", share: run.bays ? 1.6 : 3, queue: true, largest: 64 },
  { title: "Battery in", from: run.whenReady ? "removed" : "takes", to: "leaves", share: 1, largest: 64 },
]);
const batteryZones = zones(164, 186, [
  run.chargers && { title: "Waiting for a charger", from: "removed", to: "charging", share: 2, queue: true, largest: 56 },
  { title: "On charge", from: "charging", to: "charged", share: 3, places: run.chargers, largest: 56 },
  { title: "Charged stock", from: "charged", share: 2, largest: 56 },
]);

// A battery keeps its charger, which is the first that was free.
const chargerOf = [];
const busyUntil = [];
for (const n of everyone.filter((n) => log.charging[n] < NEVER)) {
  const free = busyUntil.findIndex((time) => time <= log.charging[n]);
  chargerOf[n] = free >= 0 ? free : Math.min(busyUntil.length, batteryZones.at(-2).room);
  if (chargerOf[n] < batteryZones.at(-2).room) busyUntil[chargerOf[n]] = log.charged[n];
}
const takenAt = new Map(everyone.map((n) => [log.battery[n], log.takes[n]]));

function inZone(zone, time) {
  if (zone.to) return everyone.filter((n) => log[zone.from][n] <= time && time < log[zone.to][n]);
  const there = (battery) => !(takenAt.get(battery) <= time);
  const spares = Array.from({ length: Math.min(run.spares, everyone.length + zone.room) }, (_, k) => -1 - k);
  const charged = everyone.filter((n) => log.charged[n] <= time && there(n));
  return [...spares.filter(there), ...charged.sort((a, b) => log.charged[a] - log.charged[b])];
}

function drawCar(draw, [x, y, size], colour, label) {
  const u = size / 16;
  draw.box(x + 4 * u, y + 0.4 * u, 7.5 * u, 4 * u, colour, 1.8 * u);
  draw.box(x + u, y + 2.8 * u, 14 * u, 4.2 * u, colour, 1.4 * u);
  for (const wheel of [2.6, 10.8]) draw.box(x + wheel * u, y + 5.9 * u, 2.6 * u, 2.6 * u, INK, 1.3 * u);
  if (size >= 40) draw.text(label, x + 8 * u, y + 5.6 * u, "#fff", "center", `600 ${3.3 * u}px`);
}

function drawBattery(draw, [x, y, size], level, own) {
  const u = size / 16;
  draw.box(x + u, y + u, 13 * u, 7 * u, own ? BLUE : GREY, u);
  draw.box(x + 14 * u, y + 3.2 * u, u, 2.6 * u, own ? BLUE : GREY);
  draw.box(x + 1.6 * u, y + 1.6 * u, 11.8 * u, 5.8 * u, "#fff", u / 2);
  draw.box(x + 1.6 * u, y + 1.6 * u, 11.8 * u * level, 5.8 * u, level < 1 ? ORANGE : GREEN, u / 2);
}

let drawn = new Map(); // where each car and battery was last drawn

// `glide` is the share of the way to its place that each thing moves in this frame.
function drawStage(time, chosen, glide) {
  const draw = pen(byId("stage"), WIDTH, STAGE);
  const now = new Map();
  const moved = (key, target, origin) => {
    const from = drawn.get(key) ?? origin ?? target;
    now.set(key, target.map((value, k) => from[k] + glide * (value - from[k])));
    return now.get(key);
  };
  for (const zone of [...carZones, ...batteryZones]) {
    const count = zone.count(time);
    const places = zone.places ? ` of ${whole(zone.places)}` : "";
    const hidden = count > zone.room ? ` (${whole(zone.room)} drawn)` : "";
    draw.box(zone.left, zone.top, zone.width, zone.height, zone.to || count ? "#f2f4f6" : "#fdf0e7", 8);
    draw.text(`${zone.title}: ${whole(count)}${places}${hidden}`, zone.left + 10, zone.top + 21, INK, "left", "600 15px");
    if (zone.left) draw.text(run.loses && zone.to === "waited" ? "‹" : "›", zone.left - 12, zone.top + zone.height / 2 + 8, GREY, "center", "30px");
    for (let k = 0; k < Math.min(zone.places ?? 0, zone.room); k++) {
      const [x, y, size] = zone.place(k);
      draw.box(x + size / 16, y + size / 16, (size * 13) / 16, (size * 7) / 16, "#dde1e5", size / 16);
    }
  }
  for (const zone of carZones) {
    inZone(zone, time).slice(0, zone.room).forEach((n, k) => {
      const spot = moved(`car ${n}`, zone.place(k), [-64, 32, zone.place(k)[2]]);
      if (n === chosen) draw.box(spot[0], spot[1] - 2, spot[2], spot[2] * 0.58 + 2, "#f0e442", 6);
      drawCar(draw, spot, time >= log.lost[n] ? GREY : time > log.arrives[n] + run.window ? RED : BLUE, n + 1);
    });
  }
  for (const zone of batteryZones) {
    inZone(zone, time).forEach((n, k) => {
      const [charging, charged] = [zone.to === "charged", !zone.to];
      const place = charging ? chargerOf[n] : k;
      const level = charging ? (time - log.charging[n]) / (log.charged[n] - log.charging[n]) : Number(charged);
      if (place >= zone.room) return;
      drawBattery(draw, moved(`battery ${n}`, zone.place(place), drawn.get(`car ${n}`)), level, n === chosen && n >= 0);
    });
  }
  // A battery that is being installed travels to its car.
  for (const n of inZone(carZones.at(-1), time)) {
    const [car, key] = [now.get(`car ${n}`), `battery ${log.battery[n]}`];
    if (car && drawn.has(key)) drawBattery(draw, moved(key, [car[0] + car[2] * 0.62, car[1], car[2] * 0.36]), 1, false);
  }
  drawn = now;
}

function carAt(x, y) {
  for (const [key, [left, top, size]] of drawn) {
    if (key.startsWith("car") && x >= left && x < left + size && y >= top && y < top + size * 0.58) return Number(key.slice(4));
  }
  return -1;
}

const STRIP = 130;
const samples = Array.from({ length: WIDTH }, (_, x) => (x * run.end) / WIDTH).map((time) => [stockAt(time), waitingAt(time)]);
const [mostStock, mostWaiting] = [0, 1].map((k) => Math.max(1, ...samples.map((sample) => sample[k])));

function drawStrip(time) {
  const draw = pen(byId("strip"), WIDTH, STRIP);
  const unit = 82 / (mostStock + mostWaiting);
  const [zero, head] = [28 + mostStock * unit, (time / run.end) * WIDTH];
  samples.forEach(([stock, waiting], x) => {
    draw.box(x, zero - stock * unit, 1, stock * unit, x <= head ? GREEN : "#cdebe2");
    draw.box(x, zero, 1, waiting * unit, x <= head ? RED : "#f6dcc9");
  });
  draw.box(0, zero, WIDTH, 0.6, GREY);
  const step = roundStep(run.end, 9);
  for (let tick = 0; tick < run.end * 0.95; tick += step) {
    draw.box((tick / run.end) * WIDTH, 112, 1, 16, PALE);
    draw.text(clock(tick), (tick / run.end) * WIDTH + 4, 126, GREY, "left", "13px");
  }
  draw.text(`▲ stock, at most ${whole(Math.max(...samples.map(([stock]) => stock)))}`, 0, 20, GREEN);
  draw.text(`▼ cars waiting, at most ${whole(Math.max(...samples.map(([, waiting]) => waiting)))}`, WIDTH, 20, RED, "right");
  draw.box(Math.min(head, WIDTH - 2), 26, 2, 86, INK);
}
