// The address chooses the screen: #/ is the list, and #/ID/N is page N of a document. @L,T,R,B after it names a word.

import { ServiceError, signOut } from "./api.js";
import { byId, closeMenus, toast } from "./dom.js";
import { applyLanguage, switchLanguage } from "./language.js";
import { Library } from "./library.js";
import { recall } from "./preferences.js";
import { acceptDrops, isUploading } from "./uploads.js";
import { Workspace } from "./workspace.js";

let screen = null;
let address = location.hash;
let turn = Promise.resolve();

function show() {
  const [, id, number, box] = location.hash.match(/^#\/([0-9a-f]{32})(?:\/([1-9]\d{0,6})(?:@(\d+(?:,\d+){3}))?)?$/) ?? [];
  address = location.hash;
  if (!id || screen?.id !== id) {
    screen?.close();
    screen = id ? new Workspace(id) : new Library();
  }
  if (id) screen.open(number && Number(number), box);
}

/** Runs once the screen has saved its work, or the person has given it up. */
function afterLeaving(action) {
  turn = turn
    .then(async () => ((await screen.mayLeave()) ? action() : history.replaceState(null, "", address || "#/")))
    .catch(reportError);
}

applyLanguage();
acceptDrops();
show();

addEventListener("hashchange", () => afterLeaving(show));
addEventListener("beforeunload", (event) => (screen.hasUnsavedWork || isUploading()) && event.preventDefault());
addEventListener("click", (event) => closeMenus(event.target));
addEventListener("keydown", (event) => event.key === "Escape" && closeMenus());
addEventListener("unhandledrejection", (event) => {
  if (!(event.reason instanceof ServiceError)) return;
  event.preventDefault();
  toast(event.reason.message);
});

byId("language").onclick = () =>
  afterLeaving(() => {
    screen.close();
    screen = null;
    switchLanguage();
    show();
  });
byId("sign-out").hidden = !recall("signedIn", false);
byId("sign-out").onclick = () => afterLeaving(() => void signOut());
