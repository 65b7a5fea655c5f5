"""Firefox, driven through its own Marionette protocol. Playwright can drive only its own build of it."""

import json
import os
import shutil
import subprocess
from contextlib import contextmanager, suppress

from marionette_driver.errors import NoSuchElementException, StaleElementException
from marionette_driver.keys import Keys
from marionette_driver.marionette import Marionette

from ops.harness import wait_for

PATIENCE = 120
KEYS = {
    "Enter": Keys.RETURN,
    "Space": " ",
    "Escape": Keys.ESCAPE,
    "F2": Keys.F2,
    "Backspace": Keys.BACK_SPACE,
    "Shift": Keys.SHIFT,
    "Alt": Keys.ALT,
    "Control": Keys.CONTROL,
    "ArrowLeft": Keys.ARROW_LEFT,
    "ArrowDown": Keys.ARROW_DOWN,
}
PREFERENCES = {
    "marionette.port": 0,  # It takes a free one, and writes it into the profile.
    "network.dns.disabled": True,
    "network.connectivity-service.enabled": False,
    "intl.accept_languages": "en-GB",
    "dom.ipc.processPrelaunch.enabled": False,
    "browser.download.folderList": 2,
    "browser.download.alwaysOpenPanel": False,
}
# The interface through which the system's input methods reach Firefox.
COMPOSE = """
const input = Cc["@mozilla.org/text-input-processor;1"].createInstance(Ci.nsITextInputProcessor);
input.beginInputTransactionForTests(window);
const [text] = arguments;
if (text) {
  input.setPendingCompositionString(text);
  input.appendClauseToPendingComposition(text.length, input.ATTR_RAW_CLAUSE);
  input.setCaretInPendingComposition(text.length);
  input.flushPendingComposition();
  input.commitComposition();
}
"""


class Firefox:
    def __init__(self, driver, downloads):
        self.driver, self.downloads = driver, downloads

    def run(self, function, selector):
        """Call a JavaScript function with all the elements that match."""
        script = f"return ({function})([...document.querySelectorAll(arguments[0])])"
        return self.driver.execute_script(script, [selector], sandbox=None)

    def expect(self, selector, *texts):
        def is_shown():
            return self.run("(found) => found.map((one) => one.textContent.trim())", selector) == list(texts)

        wait_for(is_shown, f"{selector} to show {texts}", PATIENCE)

    def click(self, selector, text=""):
        def clicked():
            with suppress(NoSuchElementException, StaleElementException):
                for found in self.driver.find_elements("css selector", selector):
                    if text in found.text:
                        found.click()
                        return True
            return False

        wait_for(clicked, f"{selector} with {text}", PATIENCE)

    def press(self, *chords):
        keyboard = self.driver.actions.sequence("key", "keyboard")
        for chord in chords:
            keys = [KEYS.get(name, name) for name in chord.split("+")]
            for key in keys:
                keyboard.key_down(key)
            for key in reversed(keys):
                keyboard.key_up(key)
        keyboard.perform()

    def write(self, text):
        self.press(*text)

    def compose(self, text):
        with self.driver.using_context("chrome"):
            self.driver.execute_script(COMPOSE, [text])


@contextmanager
def running_firefox(profile):
    path = os.environ.get("FIREFOX") or shutil.which("firefox-esr") or shutil.which("firefox")
    assert path, "these tests need Firefox: install it, or set FIREFOX to its path"
    (downloads := profile / "downloads").mkdir()
    preferences = PREFERENCES | {"browser.download.dir": str(downloads)}
    lines = (f"user_pref({json.dumps(name)}, {json.dumps(value)});\n" for name, value in preferences.items())
    (profile / "user.js").write_text("".join(lines))
    flags = [
        "--headless",
        "--no-remote",
        "--marionette",
        "--remote-allow-system-access",
        "--profile",
        profile,
    ]
    variables = os.environ | {
        "HOME": str(profile),
        "MOZ_HEADLESS_WIDTH": "1366",
        "MOZ_HEADLESS_HEIGHT": "800",
    }
    with subprocess.Popen([path, *flags], env=variables, stdout=subprocess.DEVNULL) as process:
        try:
            announced = profile / "MarionetteActivePort"
            port = wait_for(lambda: announced.exists() and announced.read_text(), "Firefox", PATIENCE)
            driver = Marionette("127.0.0.1", port=int(port))
            driver.start_session({"unhandledPromptBehavior": "accept"})
            yield Firefox(driver, downloads)
            driver.delete_session()
        finally:
            process.terminate()
