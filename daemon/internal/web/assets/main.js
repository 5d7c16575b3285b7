// Starts the page: the list of timetables, or the one that the address names.

import { startBoard } from "./chart/board.js";
import { startCompare } from "./compare.js";
import { banner } from "./dialog.js";
import { $ } from "./dom.js";
import { startFigures } from "./figures.js";
import { startHeader } from "./header.js";
import { startLines } from "./line/view.js";
import { startList } from "./list.js";
import { startLive } from "./live.js";
import { startOutcome } from "./panel/history.js";
import { startPanel } from "./panel/panel.js";
import { startSavebar } from "./panel/savebar.js";
import { startWhy } from "./panel/why.js";
import { startSearch } from "./search.js";
import { startSetup } from "./setup/view.js";
import { startSheets } from "./sheets.js";
import { store, update, watch } from "./store.js";
import { startTheme } from "./theme.js";
import { startToolbar } from "./toolbar.js";
import { startUpload } from "./upload.js";
import { startViews } from "./views.js";

startTheme();
watch(["online"], () => banner("offline", !store.online && "The daemon does not answer, so this page may be out of date. Reconnecting… What you have typed is kept."));
watch(["stale"], () => banner("stale", store.stale && "The daemon has lost touch with Kafka, so this page may be out of date, and nothing can be saved for now."));

if (store.id) {
  startLive(); // its requests are under way while the views start
  // The header and the figures come first, since they decide how much room the chart has.
  startHeader();
  startFigures();
  startViews();
  startToolbar();
  startBoard();
  startLines();
  startSetup();
  startCompare();
  startSheets();
  startSearch();
  startPanel();
  startWhy();
  startSavebar();
  startOutcome();
  update(location.hash === "#agency" ? { gone: false, tab: "agency" } : { gone: false });
  history.replaceState(null, "", location.search);
} else {
  $("#home").hidden = false;
  startUpload();
  startList();
}
