// Calls the daemon's public routes.

import { store, update } from "./store.js";
import { askToken, authorization } from "./token.js";

// Refusal is the daemon's error body: code, problems, and revision if stale.
class Refusal extends Error {
  constructor(status, text) {
    let body = {};
    try {
      body = JSON.parse(text) ?? {};
    } catch {
      // A proxy's own error page.
    }
    super(body.error ?? `The answer was HTTP ${status}.`);
    Object.assign(this, { status, code: body.code, problems: body.problems, revision: body.revision });
  }
}

// route is a path under a timetable. Paths are relative, so a proxy may serve the page under a prefix.
export const route = (rest = "", id = store.id) => `v1/timetables/${encodeURIComponent(id)}${rest}`;

export const pageOf = (id) => `?${new URLSearchParams({ timetable: id })}`;

// newId names an edit. crypto.randomUUID is missing on plain HTTP away from localhost.
export const newId = () => [...crypto.getRandomValues(new Uint32Array(4))].map((n) => n.toString(16).padStart(8, "0")).join("");

function url(path, query = {}) {
  const pairs = Object.entries(query).flatMap(([name, value]) => [value].flat().map((v) => [name, v]));
  const text = String(new URLSearchParams(pairs.filter(([, value]) => value != null && value !== "")));
  return text ? `${path}?${text}` : path;
}

function unreachable() {
  update({ online: false });
  return new Error("The daemon does not answer.");
}

// request gives a successful response, asking for the token if need be.
export async function request(method, path, { query, body, signal } = {}) {
  for (;;) {
    const options = { method, signal, cache: "no-store", headers: authorization(), body: body && JSON.stringify(body) };
    const response = await fetch(url(path, query), options).catch((error) => {
      throw signal?.aborted ? error : unreachable();
    });
    if (response.ok) {
      if (!store.online) update({ online: true });
      const stale = response.headers.has("Reblock-Stale");
      if (stale !== store.stale && path.startsWith(route())) update({ stale });
      return response;
    }
    if (response.status !== 401) throw new Refusal(response.status, await response.text());
    await askToken();
  }
}

export const call = async (...args) => (await request(...args)).json();

export const upload = async (...args) => JSON.parse(await (await sendFile(...args)).response.text());

// sendFile reports the share that is sent, which fetch cannot do. It gives the request, with a blob for its response.
export const sendFile = (method, path, query, file, progress) => exchange(method, url(path, query), "blob", file, progress);

// readDocument has the browser parse the daemon's HTML, since the page may not.
export const readDocument = async (path, query) => (await exchange("GET", url(path, query), "document")).response;

async function exchange(method, address, responseType, file, progress) {
  const xhr = new XMLHttpRequest();
  xhr.responseType = responseType;
  xhr.open(method, address);
  for (const [name, value] of Object.entries(authorization())) xhr.setRequestHeader(name, value);
  xhr.upload.addEventListener("progress", (event) => progress?.(event.loaded / event.total));
  await new Promise((resolve) => {
    xhr.addEventListener("loadend", resolve);
    xhr.send(file);
  });
  if (xhr.status === 200) return xhr;
  if (xhr.status === 0) throw file ? new Error("The file could not be sent: the daemon does not answer, or the file has changed since you chose it.") : unreachable();
  if (xhr.status !== 401) throw new Refusal(xhr.status, (await xhr.response?.text?.()) ?? "");
  await askToken();
  return exchange(method, address, responseType, file, progress);
}
