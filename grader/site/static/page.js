
const $ = (id) => document.getElementById(id);
const settings = JSON.parse($("settings").textContent);
const engine = new Engine(settings, (fraction) => show({ loading: fraction }));
const obstacle = findObstacle();
const state = {
  language: firstLanguage(),
  loading: null, // the fraction downloaded, until the engine runs
  file: null, // { name, data }
  task: null, // "report" or "marked", while one is awaited
  report: null, // its blob URL
  problem: obstacle && { key: obstacle },
};
let queue = Promise.resolve();
let latest = 0;

function findObstacle() {
  if (location.protocol === "file:") return "from-disk";
  return window.WebAssembly && window.Worker && window.DecompressionStream ? null : "old-browser";
}

function firstLanguage() {
  const wishes = [new URLSearchParams(location.search).get("lang") ?? "", ...navigator.languages];
  return wishes.map((tag) => tag.slice(0, 2)).find((code) => code in settings.words) ?? "en";
}

function say(key, values = {}) {
  const all = { file: state.file?.name, seconds: settings.seconds, ...values };
  return settings.words[state.language][key].replace(/\{(\w+)\}/g, (_, name) => all[name]);
}

// A screen reader repeats a live region whenever it is written to.
function write(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

function statusText() {
  if (state.loading !== null) return say(state.task ? "waiting" : "loading");
  if (state.task) return say(state.task === "report" ? "checking" : "marking");
  if (state.report) return say("done");
  return state.problem ? "" : say("ready");
}

function problemText() {
  if (!state.problem) return "";
  const { key, message, refusal } = state.problem;
  const text = refusal ?? say(key ?? "crashed", { error: message });
  const isOfPage = obstacle || key === "not-loaded" || key === "one-file";
  return isOfPage ? text : `${state.file.name}: ${text}`;
}

function show(changes) {
  Object.assign(state, changes);
  write($("status"), statusText());
  write($("problem"), problemText());
  $("progress").hidden = state.loading === null && !state.task;
  if (state.loading !== null && state.loading < 1) $("progress").value = state.loading;
  else $("progress").removeAttribute("value");
  $("result").hidden = !state.report;
}

function translate(language) {
  show({ language });
  document.documentElement.lang = language;
  document.title = `${say("title")} · labgrade`;
  for (const element of document.querySelectorAll("[data-say]")) {
    element.textContent = say(element.dataset.say);
  }
  for (const link of $("templates").querySelectorAll("a")) link.href = link.dataset[language];
  for (const button of document.querySelectorAll("button[lang]")) {
    button.setAttribute("aria-pressed", button.lang === language);
  }
}

// The report may run no script. It shares the page's origin only so that it can be measured.
function setReport(html) {
  $("report")?.remove();
  if (state.report) URL.revokeObjectURL(state.report);
  const report = html && URL.createObjectURL(new Blob([html], { type: "text/html" }));
  show({ report });
  if (!report) return;
  const frame = Object.assign(document.createElement("iframe"), { id: "report", title: say("report") });
  frame.setAttribute("sandbox", "allow-same-origin");
  frame.addEventListener("load", () => {
    const inner = frame.contentDocument;
    const fit = () => (frame.style.height = `${inner.documentElement.offsetHeight + 1}px`);
    new ResizeObserver(fit).observe(inner.documentElement);
    fit();
    acceptDrops(inner);
  });
  frame.src = report;
  $("result").append(frame);
}

async function startEngine() {
  try {
    await engine.start();
  } finally {
    show({ loading: null });
  }
}

// Only the latest request is answered: a report must never stand under another file's name.
function request(kind, use) {
  const { file, language } = state;
  const turn = ++latest;
  show({ task: kind, problem: null });
  queue = queue.then(async () => {
    try {
      if (turn !== latest) return;
      const data = await file.data;
      if (data instanceof Failure) throw data;
      await startEngine();
      if (turn !== latest) return;
      const answer = await engine.ask({ kind, name: file.name, data, language });
      if (turn === latest) use(answer);
    } catch (problem) {
      if (turn === latest) show({ problem });
    } finally {
      if (turn === latest) show({ task: null });
    }
  });
}

function check() {
  setReport(null);
  request("report", ({ html, refusal }) => (html ? setReport(html) : show({ problem: { refusal } })));
}

function take(files) {
  if (obstacle || !files.length) return;
  if (files.length > 1) return show({ problem: { key: "one-file" } });
  const [file] = files;
  // Read at once: a browser refuses a file that was saved again after it was picked.
  const data = file.size > settings.largestFile
    ? new Failure("too-large")
    : file.arrayBuffer().catch(() => new Failure("not-read"));
  state.file = { name: file.name, data };
  check();
}

function acceptDrops(target) {
  for (const type of ["dragover", "dragleave", "drop"]) {
    target.addEventListener(type, (event) => {
      event.preventDefault();
      document.body.classList.toggle("dragging", type === "dragover");
      if (type === "drop") take(event.dataTransfer.files);
    });
  }
}

function save(href, ending) {
  const download = state.file.name.replace(/\.[^.]*$/, "") + ending;
  Object.assign(document.createElement("a"), { href, download }).click();
}

function saveMarked(bytes) {
  const type = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet";
  const url = URL.createObjectURL(new Blob([bytes], { type }));
  save(url, `-${say("marked-name")}.xlsx`);
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
}

$("choose").addEventListener("click", () => $("file").click());
$("file").addEventListener("change", ({ target }) => {
  take([...target.files]);
  target.value = ""; // or picking the same file again would be no change
});
$("save").addEventListener("click", () => save(state.report, `-${say("report-name")}.html`));
$("marked").addEventListener("click", () => request("marked", saveMarked));
for (const button of document.querySelectorAll("button[lang]")) {
  button.addEventListener("click", () => {
    if (button.lang === state.language) return;
    translate(button.lang);
    if (!obstacle) history.replaceState(null, "", `?lang=${button.lang}`);
    if (state.report || state.task || state.problem?.refusal) check();
  });
}
acceptDrops(document);
translate(state.language);
$("drop").hidden = Boolean(obstacle);
if (!obstacle) startEngine().catch((problem) => show({ problem }));
