// What this browser remembers. Some browsers refuse storage; then nothing outlasts the page.

const PREFIX = "warraq.1.";

export function recall(name, otherwise) {
  try {
    return JSON.parse(localStorage.getItem(PREFIX + name)) ?? otherwise;
  } catch {
    return otherwise;
  }
}

export function remember(name, value) {
  try {
    localStorage.setItem(PREFIX + name, JSON.stringify(value));
  } catch (error) {
    console.warn(`The preference ${name} is not kept: ${error.message}`);
  }
}
