// The clock and the controls.
const SECONDS = 120; // that the whole run takes at speed 1
const GLIDE = 0.12; // seconds
const inTimeAmong = [0];
for (const n of everyone) inTimeAmong.push(inTimeAmong[n] + inTime(n));
let [now, chosen, frame] = [0, run.first, null];

function show(time, glide = 1) {
  now = Math.min(Math.max(time, 0), run.end);
  const decided = past("arrives", now - run.window);
  const share = decided ? `${((100 * inTimeAmong[decided]) / decided).toFixed(1)}%` : "–";
  const texts = {
    clock: clock(now),
    waiting: whole(waitingAt(now)),
    "on-charge": whole(between("charging", "charged", now)),
    stock: whole(stockAt(now)),
    fill: share,
    decided: `${whole(inTimeAmong[decided])} of ${whole(decided)} in time`,
  };
  if (run.loses) Object.assign(texts, { "turned-away": whole(past("turned_away", now)), "gave-up": whole(past("gives_up", now)) });
  for (const [id, text] of Object.entries(texts)) byId(id).textContent = text;
  byId("scrub").value = (now / run.end) * byId("scrub").max;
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
  if (byId("timeline")) {
    drawTimeline(chosen);
    explain(chosen);
  } else tell(chosen);
  show(time ?? log.arrives[chosen]);
}

function pointer(event) {
  const scale = WIDTH / event.target.clientWidth;
  return [event.offsetX * scale, event.offsetY * scale];
}

const late = everyone.slice(0, run.customers).filter((n) => !inTime(n));
byId("play").onclick = toggle;
byId("restart").onclick = () => show(0);
byId("scrub").oninput = ({ target }) => show((target.value / target.max) * run.end);
byId("strip").onclick = (event) => show((pointer(event)[0] / WIDTH) * run.end);
byId("stage").onclick = (event) => carAt(...pointer(event)) >= 0 && choose(carAt(...pointer(event)), now);
byId("number").max = run.customers;
byId("number").onchange = ({ target }) => choose(target.value - 1);
byId("previous").onclick = () => choose(chosen - 1);
byId("next").onclick = () => choose(chosen + 1);
byId("next-late").onclick = () => choose(late.find((n) => n > chosen) ?? late[0]);
byId("next-late").disabled = !late.length;
if (run.customers) choose(chosen, 0);
else {
  byId("customer").textContent = "Nobody arrives in this stretch of time.";
  show(0);
}

// In a notebook, the frame takes the height of the page.
if (window.parent !== window) document.documentElement.className = "framed";
if (window.frameElement) {
  const fit = () => (window.frameElement.style.height = `${Math.ceil(document.body.getBoundingClientRect().height) + 24}px`);
  new ResizeObserver(fit).observe(document.body);
}
