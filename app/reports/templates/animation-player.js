// The clock and the controls.
const SECONDS = 120; // that the whole run takes at speed 1
const GLIDE = 0.12; // seconds
let now, chosen, inTimeAmong, late;
let frame = null;

// Show this run from its opening, in place of any other.
function replay(data) {
  load(data);
  inTimeAmong = [0];
  for (const n of everyone) inTimeAmong.push(inTimeAmong[n] + inTime(n));
  late = everyone.slice(0, run.customers).filter((n) => !inTime(n));
  const has = { ...run, station: !run.queue, terms: "n2" in log, nobody: !run.customers, somebody: run.customers };
  for (const part of document.querySelectorAll("[data-with]")) part.hidden = !has[part.dataset.with];
  byId("long-run").textContent = run.exact === null ? "" : ` (in the long run: ${(100 * run.exact).toFixed(1)}%)`;
  byId("number").max = run.customers;
  byId("next-late").disabled = !late.length;
  [now, chosen] = [0, run.first];
  fitToPage();
}

function fitToPage() {
  layOutStage();
  sampleStrip();
  if (run.customers) choose(chosen, now);
  else show(now);
}

function show(time, glide = 1) {
  now = Math.min(Math.max(time, 0), run.end);
  const decided = past("arrives", now - run.window);
  const texts = {
    clock: clock(now),
    waiting: whole(waitingAt(now)),
    "being-served": whole(servedAt(now)),
    "on-charge": whole(chargingAt(now)),
    paused: whole(pausedAt(now)),
    powered: run.power ? whole(poweredAt(now) ?? "all") : "",
    stock: whole(stockAt(now)),
    "turned-away": whole(past("turned_away", now)),
    "gave-up": whole(past("gives_up", now)),
    fill: decided ? `${((100 * inTimeAmong[decided]) / decided).toFixed(1)}%` : "–",
    decided: `${whole(inTimeAmong[decided])} of ${whole(decided)}`,
  };
  for (const [id, text] of Object.entries(texts)) byId(id).textContent = text;
  byId("scrub").value = (now / run.end) * byId("scrub").max;
  byId("scrub").setAttribute("aria-valuetext", texts.clock);
  drawStage(now, chosen, glide);
  drawStrip(now);
}

function pause() {
  cancelAnimationFrame(frame);
  frame = null;
  byId("play").textContent = "Play";
}

function play() {
  let last = null;
  const step = (stamp) => {
    const seconds = Math.min((stamp - (last ?? stamp)) / 1000, 0.25); // a hidden tab does not skip ahead
    last = stamp;
    show(now + (seconds * byId("speed").value * run.end) / SECONDS, 1 - Math.exp(-seconds / GLIDE));
    if (now < run.end) frame = requestAnimationFrame(step);
    else toggle();
  };
  if (now >= run.end) show(0);
  byId("play").textContent = "Pause";
  frame = requestAnimationFrame(step);
}

function toggle() {
  if (frame === null) return play();
  pause();
  show(now);
}

function choose(n, time) {
  chosen = Math.min(Math.max(Math.round(n) || 0, 0), run.customers - 1);
  byId("number").value = chosen + 1;
  byId("previous").disabled = chosen === 0;
  byId("next").disabled = chosen === run.customers - 1;
  if ("n2" in log) {
    drawTimeline(chosen);
    explain(chosen);
  } else tell(chosen);
  show(time ?? log.arrives[chosen]);
}

function pointer(event) {
  const scale = stageWidth / event.target.clientWidth;
  return [event.offsetX * scale, event.offsetY * scale];
}

byId("play").onclick = toggle;
byId("restart").onclick = () => show(0);
byId("scrub").oninput = ({ target }) => show((target.value / target.max) * run.end);
byId("strip").onclick = (event) => show((pointer(event)[0] / stageWidth) * run.end);
byId("stage").onclick = (event) => customerAt(...pointer(event)) >= 0 && choose(customerAt(...pointer(event)), now);
byId("number").onchange = ({ target }) => choose(target.value - 1);
byId("previous").onclick = () => choose(chosen - 1);
byId("next").onclick = () => choose(chosen + 1);
byId("next-late").onclick = () => choose(late.find((n) => n > chosen) ?? late[0]);
addEventListener("resize", () => run && fitToPage());

// In a notebook, the frame takes the height of the page.
if (window.parent !== window) document.documentElement.className = "framed";
if (window.frameElement) {
  const fit = () => (window.frameElement.style.height = `${Math.ceil(document.body.getBoundingClientRect().height) + 24}px`);
  new ResizeObserver(fit).observe(document.body);
}
