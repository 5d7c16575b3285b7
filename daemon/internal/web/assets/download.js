// Hands the user a file that the daemon has sent.

import { el } from "./dom.js";

// The browser may read the blob some time after the click.
const KEEP_MS = 60_000;

export function saveAs(name, blob) {
  const href = URL.createObjectURL(blob);
  el("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEEP_MS);
}

// warningsIn gives a line for each warning of a Reblock-Warning header, which may be missing.
export const warningsIn = (header) => header?.split(", ").map(decodeURIComponent).join("\n");
