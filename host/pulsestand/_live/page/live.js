// Shows each frame, answers it, and passes on the operator's orders. All text goes in as text.

const $ = (id) => document.getElementById(id);
const DECIMALS = { frequency: 1, p1: 2, p2: 2, stroke: 2, spindle_speed: 0, per_turn: 2 };
const socket = new WebSocket(`ws://${location.host}/live${location.search}`);
const ROLES = {
  yours: "",
  taken: tr("Watching: another page is in control."),
  free: tr("Watching: no page is in control."),
  lost: tr("This page has lost control."),
};
const LEAVING = 3000; // ms after a click on a link, in which a touch of the page is not yet a return to it
const frame = {}, said = {}, listed = {}; // `frame` is English, and `said` is the same in the chosen language
let leftAt = null, heardAt = performance.now(), framesDrawn = 0, drawing = false, ownRefusal = "";

function send(order) {
  if (socket.readyState === WebSocket.OPEN) socket.send(JSON.stringify(order));
}

function put(id, text, className) {
  if ($(id).textContent !== text) $(id).textContent = text;
  if (className !== undefined) $(id).className = className;
}

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function answer() {
  send({ do: "answer", span: Number($("span").value), hidden: document.hidden, away: leftAt !== null });
}

// The answer and the title come from here: a tab that is behind another draws nothing, and its timers are slowed.
socket.onmessage = (message) => {
  const { shown, ...news } = JSON.parse(message.data); // only what has changed comes
  Object.assign(frame, news);
  Object.assign(said, news, shown);
  heardAt = performance.now();
  answer();
  showTitle(frame.control === "lost" ? tr("Control lost") : frame.prompt ? tr("Waiting for you") : said.state);
  if (!drawing) requestAnimationFrame(draw);
  drawing = true;
};

function showTitle(state) {
  const title = `${state} · pulsestand live`;
  if (document.title !== title) document.title = title;
}

function watchServer() {
  const closed = socket.readyState === WebSocket.CLOSED;
  const stale = closed || performance.now() - heardAt > 2000;
  document.body.classList.toggle("stale", stale);
  $("ended").hidden = !stale;
  put("ended", closed
    ? tr("This page is no longer connected. If it was in control, RV has opened. Open the address that pulsestand live prints.")
    : tr("pulsestand live does not answer, so these figures are old. If the drive still pulses, press the emergency stop."));
  if (closed) put("state", tr("Not connected"));
  if (closed) showTitle(tr("Not connected"));
}
socket.onclose = watchServer;
setInterval(watchServer, 500);

function draw() {
  drawing = false;
  if (socket.readyState !== WebSocket.OPEN) return;
  showState();
  showReadouts();
  showLists();
  if (frame.scope) {
    drawScope(canvases("pressure", "displacement"), frame.scope, $("overlay").checked);
    put("trigger", frame.scope.triggered ? tr("Triggered on the pressure's fall") : tr("No pulses: running free"));
    framesDrawn++;
  }
  $("curves").hidden = !frame.curve.length;
  if (frame.curve.length) drawCurves(canvases("curve-frequency", "curve-stroke"), said.curve);
}

// The second canvas of a pair needs a displacement sensor.
function canvases(first, second) {
  $(second).hidden = !frame.has_displacement;
  return frame.has_displacement ? [$(first), $(second)] : [$(first)];
}

function showState() {
  const mine = frame.control === "yours";
  put("state", said.state);
  const details = [said.source, tr("{rate:.0f} samples/s", frame), tr("{lost} lost", frame)];
  if (frame.duty) details.push(tr("duty {duty:.1f} % · about {flow:.2f} L/min", frame));
  put("details", details.join(" · "));
  put("role-text", `${ROLES[frame.control]} ${said.unattended}`.trim());
  $("role").hidden = mine && !frame.unattended;
  $("role").classList.toggle("alarm", frame.control === "lost");
  $("take").hidden = mine || frame.control === "taken";
  $("fault").hidden = !frame.fault;
  put("fault-text", said.fault?.message ?? "");
  $("prompt").hidden = !frame.prompt;
  put("prompt-text", said.prompt);
  $("confirm").value = frame.prompt; // the one that is on the screen, as the server knows it
  put("refusal", ownRefusal || said.refusal);
  $("orders").disabled = !mine || Boolean(frame.running || frame.fault);
  $("clear").disabled = $("confirm").disabled = !mine;
  $("run").hidden = !frame.running;
  put("run-title", said.running);
  put("progress", said.progress);
  $("model").hidden = frame.screw === null;
  $("model").disabled = !mine || Boolean(frame.running); // a fault's remedy may need these
  $("screw-value").placeholder = frame.screw === null ? "" : figure(frame.screw, 2);
  $("lathe-value").placeholder = frame.lathe?.toFixed(0) ?? "";
}

function showReadouts() {
  $("readouts").classList.toggle("lathe", frame.has_spindle);
  for (const [name, decimals] of Object.entries(DECIMALS)) {
    put(name, name in frame.readouts ? figure(frame.readouts[name], decimals) : "–");
    const predicted = $("overlay").checked && frame.predicted?.[name];
    put(`${name}-model`, predicted ? tr("model {value}", { value: figure(predicted, decimals) }) : "");
  }
  for (const n of [0, 1]) {
    const loop = said.loops[n];
    put(`loop-${n}`, !loop ? "–" : loop.sound ? loop.level : tr("{level}, out of range", loop), loop?.sound ? "" : "bad");
  }
  if (!frame.has_displacement) put("loop-1", tr("no sensor"), "");
  put("checks-off", said.checks_off);
  $("checks-off").hidden = !frame.checks_off;
  $("gap").hidden = !frame.has_displacement;
  const gap = said.gap;
  if (!gap) return;
  const place = (value) => `${Math.min(99.5, Math.max(0.5, (100 * (value - gap.range[0])) / (gap.range[1] - gap.range[0])))}%`;
  put("gap-advice", gap.advice, gap.good ? "good" : "");
  put("gap-now", gap.now === null ? "" : tr("{gap:.2f} mm", { gap: gap.now }));
  $("gap-wanted").style.left = place(gap.wanted);
  $("gap-mark").style.left = place(gap.now);
  $("gap-mark").hidden = gap.now === null;
}

const address = (route, name) => `/${route}${location.search}&name=${encodeURIComponent(name)}`;

function showLists() {
  const changed = (key) => listed[key] !== (listed[key] = frame[key]);
  if (changed("messages")) {
    const log = $("log"), atEnd = log.scrollTop + log.clientHeight > log.scrollHeight - 20;
    put("log", said.messages.join("\n"));
    if (atEnd) log.scrollTop = log.scrollHeight;
  }
  const newRuns = changed("runs"); // tuning's plot is served once it is among them
  if (newRuns) $("reports").replaceChildren(...said.runs.map(pastRun));
  if (changed("tuned") || newRuns) showTuned(said.tuned);
}

function pastRun({ name, kind, note, result, links }, place) {
  const bad = /FAILED|DAMAGED/.test(frame.runs[place].result);
  const link = ([label, route, file]) => element("a", { href: address(route, file), target: "_blank", rel: "noopener" }, label);
  return element(
    "li",
    {},
    element("div", {}, element("b", {}, kind), element("small", {}, name)),
    element("div", {}, element("i", {}, note), element("span", { className: bad ? "bad" : "" }, result)),
    element("nav", {}, ...links.map(link)),
  );
}

function showTuned(tuned) {
  const isNew = $("tuned").hidden;
  $("tuned").hidden = !tuned;
  if (!tuned) return;
  $("tuned-rows").replaceChildren(...tuned.rows.map((row) => element("tr", {}, ...row.map((cell) => element("td", {}, cell)))));
  $("tuned-remarks").replaceChildren(...tuned.remarks.map((remark) => element("li", {}, remark)));
  $("tuned-plot").hidden = !frame.runs.some((run) => run.links.some((link) => link[2] === tuned.plot));
  if (!$("tuned-plot").hidden) $("tuned-plot").src = address("file", tuned.plot);
  if (isNew) $("tuned").scrollIntoView({ block: "nearest" });
}

function onSubmit(id, order) {
  $(id).onsubmit = async (event) => {
    event.preventDefault();
    ownRefusal = "";
    try {
      send({ do: id, ...(await order()) });
    } catch (error) {
      ownRefusal = error.message;
    }
  };
}

async function planFile() {
  const [file] = $("file").files;
  if (!file) throw new Error(tr("Choose a plan file first."));
  if (file.size > 1e6) throw new Error(tr("That file is over 1000 kB, so it is no plan file."));
  const bytes = new Uint8Array(await file.arrayBuffer());
  return { name: file.name, file: btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join("")) };
}

const stop = () => send({ do: "stop" });
$("stop").onpointerdown = $("stop").onclick = $("finish").onclick = stop;
addEventListener("keydown", (event) => event.key === "Escape" && stop(), true);
addEventListener("pagehide", () => socket.close());
document.addEventListener("visibilitychange", answer);
// A link's new tab starves this one before it hides it, so the operator is away from the click until their return.
for (const touch of ["pointermove", "pointerdown", "keydown"]) {
  addEventListener(touch, () => performance.now() - leftAt > LEAVING && (leftAt = null), true);
}
$("reports").onclick = $("reports").onauxclick = (event) => {
  if (!event.target.href) return;
  leftAt = performance.now();
  answer();
};
$("take").onclick = () => send({ do: "control" });
$("clear").onclick = () => send({ do: "clear" });
$("confirm").onclick = () => send({ do: "confirm", prompt: $("confirm").value });
$("kind").onchange = () => ($("value").value = ""); // 40 Hz must not become 40 L/min
$("which").onchange = () => {
  $("points").hidden = $("which").value !== "sweep";
  $("choice").hidden = $("which").value !== "file";
};
const typed = () => ({ kind: $("kind").value, value: $("value").value });
onSubmit("hold", typed);
onSubmit("screw", () => ({ value: $("screw-value").value }));
onSubmit("lathe", () => ({ value: $("lathe-value").value }));
onSubmit("tune", () => ({}));
onSubmit("record", () => ({ ...typed(), seconds: $("seconds").value, note: $("note").value }));
onSubmit("plan", async () => {
  const plan = $("which").value;
  return { plan, value: $("points").value, note: $("note").value, ...(plan === "file" && (await planFile())) };
});
