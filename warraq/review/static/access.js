// Whether this browser may change anything. With a token that only reads, the controls that would are hidden.

import { call } from "./api.js";

export let mayEdit = true;

export async function learnAccess() {
  mayEdit = await call("GET", "review/may-edit");
  document.body.classList.toggle("read-only", !mayEdit);
}
