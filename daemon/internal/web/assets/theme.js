// Light, dark, or whichever the system uses.

import { $ } from "./dom.js";

const themes = ["auto", "light", "dark"];

export function startTheme() {
  const use = (theme) => {
    document.documentElement.dataset.theme = theme;
    $("#theme").textContent = `Theme: ${theme}`;
  };
  use(localStorage.getItem("reblock.theme") ?? "auto");
  $("#theme").addEventListener("click", () => {
    const next = themes[(themes.indexOf(document.documentElement.dataset.theme) + 1) % themes.length];
    localStorage.setItem("reblock.theme", next);
    use(next);
  });
}
