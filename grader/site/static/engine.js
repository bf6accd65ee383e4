"use strict";

// `key` names the text that the student is shown.
class Failure extends Error {
  constructor(key, detail = "") {
    super(detail);
    this.key = key;
  }
}

// The worker, which is replaced whenever it hangs or dies. Ask it one thing at a time.
class Engine {
  constructor(settings, onProgress) {
    this.settings = settings;
    this.onProgress = onProgress;
    this.source = URL.createObjectURL(new Blob([settings.worker], { type: "text/javascript" }));
  }

  start() {
    if (!this.started) {
      const { parts, lock, hints } = this.settings;
      const base = new URL(".", location.href).href;
      for (const part of Object.values(parts)) part.url = base + part.path;
      this.onProgress(0);
      this.worker = new Worker(this.source, { type: "module" });
      this.started = this.send({ parts, lock, hints, base }, "not-loaded", "not-loaded");
    }
    return this.started;
  }

  ask(question) {
    return this.send(question, "crashed", "too-slow");
  }

  send(message, ifFailed, ifSilent) {
    return new Promise((resolve, reject) => {
      let timer;
      const fail = (key, detail) => {
        clearTimeout(timer);
        this.worker.onmessage = this.worker.onerror = null;
        this.worker.terminate();
        this.started = null;
        reject(new Failure(key, detail));
      };
      const wait = () => {
        clearTimeout(timer);
        timer = setTimeout(fail, 1000 * this.settings.seconds, ifSilent, `> ${this.settings.seconds} s`);
      };
      this.worker.onerror = (event) => fail(ifFailed, event.message);
      this.worker.onmessage = ({ data }) => {
        if ("progress" in data) {
          wait();
          this.onProgress(data.progress);
        } else if ("error" in data) {
          fail(ifFailed, data.error);
        } else {
          clearTimeout(timer);
          resolve(data.value);
        }
      };
      wait();
      this.worker.postMessage(message);
    });
  }
}
