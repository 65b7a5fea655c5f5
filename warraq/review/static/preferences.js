// What this browser remembers. Some browsers refuse storage; then nothing outlasts the page.

const PREFIX = "warraq.1.";

/** `storage` is "sessionStorage" for what belongs to one tab. */
export function recall(name, otherwise, storage = "localStorage") {
  try {
    return JSON.parse(window[storage].getItem(PREFIX + name)) ?? otherwise;
  } catch {
    return otherwise;
  }
}

export function remember(name, value, storage = "localStorage") {
  try {
    window[storage].setItem(PREFIX + name, JSON.stringify(value));
  } catch (error) {
    console.warn(`The preference ${name} is not kept: ${error.message}`);
  }
}
