// Runs the Python engine. The first message starts it; each later one is a file to check.
const HOME = "/engine";
let python, checker;

async function download({ url }, count) {
  const response = await fetch(url);
  if (!response.ok) throw new Error(`HTTP ${response.status}: ${url}`);
  const counter = new TransformStream({
    transform(chunk, stream) {
      count(chunk.length);
      stream.enqueue(chunk);
    },
  });
  const unpacked = response.body.pipeThrough(counter).pipeThrough(new DecompressionStream("gzip"));
  return new Response(unpacked).arrayBuffer();
}

// Python asks for it in the middle of an import, where nothing can be awaited.
function downloadNow({ url }) {
  const request = new XMLHttpRequest();
  request.open("GET", url, false);
  request.responseType = "arraybuffer";
  request.send();
  if (request.status !== 200) throw new Error(`HTTP ${request.status}: ${url}`);
  return request.response;
}

const load = (code) => import(URL.createObjectURL(new Blob([code], { type: "text/javascript" })));

async function start({ parts: { units, ...parts }, lock, hints, base }) {
  const total = Object.values(parts).reduce((sum, part) => sum + part.size, 0);
  let loaded = 0;
  const count = (bytes) => postMessage({ progress: (loaded += bytes) / total });
  const fetched = async ([name, part]) => [name, await download(part, count)];
  const files = Object.fromEntries(await Promise.all(Object.entries(parts).map(fetched)));

  // Pyodide gets its files from memory, with the type that it insists on, and nothing else.
  self.fetch = async (url) => {
    const name = String(url).split("/").pop();
    if (!files[name]) throw new Error(`Not a part of this page: ${url}`);
    return new Response(files[name], { headers: { "Content-Type": "application/wasm" } });
  };
  const { loadPyodide } = await load(files["pyodide.mjs"]);
  python = await loadPyodide({
    indexURL: base,
    lockFileContents: lock,
    createPyodideModule: (await load(files["pyodide.asm.mjs"])).default,
  });
  python.unpackArchive(files.engine, "zip", { extractDir: HOME });
  python.runPython(`import sys; sys.path.insert(0, "${HOME}"); sys.dont_write_bytecode = True`);
  const connect = python.runPython(`
from grader.site.entry import Checker

def connect(home, hints, fetch_units):
    checker = Checker(home, hints, lambda: fetch_units().to_bytes())
    return lambda kind, name, data, language: getattr(checker, kind)(name, data.to_bytes(), language)

connect`);
  checker = connect(HOME, hints, () => downloadNow(units));
}

function answer({ kind, name, data, language }) {
  const proxy = checker(kind, name, data, language);
  try {
    return proxy.toJs({ dict_converter: Object.fromEntries });
  } finally {
    proxy.destroy();
  }
}

addEventListener("message", async ({ data }) => {
  try {
    postMessage({ value: checker ? answer(data) : await start(data) });
  } catch (error) {
    postMessage({ error: String(error?.message ?? error).trim().split("\n").pop().slice(0, 200) });
  }
});
