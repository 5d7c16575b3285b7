// The daemon's token, asked for when a route refuses to answer without it.

import { ask } from "./dialog.js";
import { el, field } from "./dom.js";

const KEY = "reblock.token";

const header = (token) => (token ? { Authorization: `Bearer ${token}` } : {});

export const authorization = () => header(sessionStorage.getItem(KEY) ?? localStorage.getItem(KEY));

let asking = null;

// askToken resolves once the daemon has accepted a token. All callers share one dialog.
export function askToken() {
  return (asking ??= new Promise((resolve) => {
    const input = el("input", { type: "password", id: "token", required: true, autocomplete: "current-password" });
    const remember = el("input", { type: "checkbox" });
    ask({
      title: "This daemon needs its token",
      body: [field("Token", input, "Whoever runs reblock serve has it."), el("label.check", null, remember, "Remember it on this computer")],
      verb: "Continue",
      required: true,
      async act() {
        const token = input.value.trim();
        const response = await fetch("v1/info", { headers: header(token) });
        if (response.status === 401) throw new Error("The daemon does not accept this token.");
        sessionStorage.removeItem(KEY);
        localStorage.removeItem(KEY);
        (remember.checked ? localStorage : sessionStorage).setItem(KEY, token);
        asking = null;
        resolve();
      },
    });
  }));
}
