// Follows the open timetable's server-sent events, and connects again when they
// stop. EventSource cannot send the token, so this reads them through fetch.

import { request, route } from "./api.js";
import { update } from "./store.js";

// The daemon sends a comment every 10 seconds.
const SILENCE_MS = 25_000;
// The pause between two tries to connect doubles from the one to the other.
const FIRST_PAUSE_MS = 250;
const LONGEST_PAUSE_MS = 4000;

const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

// follow awaits opened with each connection, and heard(name, data) for each event.
export async function follow(opened, heard) {
  for (let pause = FIRST_PAUSE_MS; ; pause = Math.min(2 * pause, LONGEST_PAUSE_MS)) {
    // A browser keeps six connections to a host. Tabs in the background give
    // theirs up, or the seventh tab would never load.
    while (document.hidden) await new Promise((resolve) => document.addEventListener("visibilitychange", resolve, { once: true }));
    const stop = new AbortController();
    document.addEventListener("visibilitychange", () => stop.abort("hidden"), { signal: stop.signal });
    let watchdog;
    const alive = () => {
      clearTimeout(watchdog);
      watchdog = setTimeout(() => document.querySelector("#token") ? alive() : stop.abort(), SILENCE_MS);
    };
    try {
      alive();
      // The stream starts with the latest publication, so nothing that happens between the two is missed.
      const [response] = await Promise.all([request("GET", route("/events"), { query: { current: true }, signal: stop.signal }), opened(stop.signal)]);
      pause = FIRST_PAUSE_MS;
      for await (const { name, data } of events(response.body, alive)) await heard(name, data, stop.signal);
    } catch (error) {
      if (!stop.signal.aborted) console.info("event stream:", error.message);
    }
    clearTimeout(watchdog);
    stop.abort();
    if (stop.signal.reason === "hidden") continue;
    update({ online: false });
    await sleep(pause);
  }
}

async function* events(body, alive) {
  const reader = body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    alive();
    const whole = (rest + chunk.value).split("\n\n");
    rest = whole.pop();
    for (const text of whole) {
      const value = (name) => text.split("\n").find((line) => line.startsWith(`${name}:`))?.slice(name.length + 1).trim();
      if (value("data")) yield { name: value("event"), data: JSON.parse(value("data")) };
    }
  }
}
