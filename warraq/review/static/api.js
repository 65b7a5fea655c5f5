// Requests to the service. One that lacks the token waits for the person to sign in, then goes again.

import { byId } from "./dom.js";
import { t } from "./language.js";
import { remember } from "./preferences.js";

export class ServiceError extends Error {
  /** Status 0 means that there was no answer. */
  constructor(status, message) {
    super(message);
    this.status = status;
  }

  get mayPass() {
    return this.status === 0 || this.status === 429 || this.status >= 500;
  }
}

/** The answer's JSON, or null if it has none. */
export async function call(method, url, body = null) {
  const options = body ? { body: JSON.stringify(body), headers: { "Content-Type": "application/json" } } : {};
  const text = await (await request(url, { method, ...options })).text().catch(noAnswer);
  return text ? JSON.parse(text) : null;
}

export async function request(url, options = {}) {
  const answer = await fetch(url, options).catch(noAnswer);
  if (answer.ok) return answer;
  if (answer.status !== 401) throw refusal(answer.status, await answer.text().catch(noAnswer));
  await signIn();
  return request(url, options);
}

/** Only XMLHttpRequest tells how an upload is getting on. */
export async function upload(url, file, onProgress) {
  const sender = new XMLHttpRequest();
  await new Promise((resolve) => {
    sender.open("POST", url);
    sender.setRequestHeader("Content-Type", "application/octet-stream");
    sender.upload.onprogress = (event) => onProgress(event.loaded / (event.total || 1));
    sender.onloadend = resolve;
    sender.send(file);
  });
  if (sender.status === 202) return { ...JSON.parse(sender.responseText), isDuplicate: sender.getResponseHeader("Warraq-Duplicate") !== null };
  if (sender.status === 0) noAnswer();
  if (sender.status !== 401) throw refusal(sender.status, sender.responseText);
  await signIn();
  return upload(url, file, onProgress);
}

export function noAnswer() {
  throw new ServiceError(0, t("unreachable"));
}

/** A proxy's refusal is not JSON. */
function refusal(status, text) {
  return new ServiceError(status, text.startsWith('{"error"') ? JSON.parse(text).error : `HTTP ${status}`);
}

let signingIn = null;

function signIn() {
  const dialog = byId("sign-in");
  signingIn ??= new Promise((resolve) => {
    dialog.onclose = () => signingIn && dialog.showModal();
    dialog.querySelector("form").onsubmit = async (event) => {
      event.preventDefault();
      const problem = await startSession(byId("token").value.trim());
      dialog.querySelector(".error").textContent = problem ?? "";
      if (problem) return byId("token").select();
      byId("token").value = "";
      signingIn = null;
      dialog.close();
      remember("signedIn", true);
      byId("sign-out").hidden = false;
      resolve();
    };
    dialog.showModal();
  });
  return signingIn;
}

async function startSession(token) {
  // A header cannot hold what is typed with the keyboard left on Arabic.
  if (/[^ -\xff]/.test(token)) return t("wrongToken");
  const headers = { Authorization: `Bearer ${token}` };
  const answer = await fetch("v1/session", { method: "POST", headers }).catch(() => null);
  if (!answer) return t("unreachable");
  return answer.ok ? null : t("wrongToken");
}

export async function signOut() {
  await call("DELETE", "v1/session");
  remember("signedIn", false);
  location.reload();
}
