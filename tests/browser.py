"""Headless Chromium, driven through its DevTools pipe with real mouse, key and touch events."""

import base64
import itertools
import json
import os
import select
import shutil
import subprocess

CHROMIUM = next(filter(None, map(shutil.which, ["chromium", "chromium-browser"])), None)
FLAGS = [
    "--headless",
    "--remote-debugging-pipe",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND",
    *(["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []),
]
PATIENCE = 120  # seconds
PRELUDE = """
    const all = (selector, root = document) => [...root.querySelectorAll(selector)];
    const texts = (selector) => all(selector).map((node) => node.textContent);
    const frame = () => new Promise(requestAnimationFrame);
    const until = async (test) => { while (!(await test())) await frame(); };
"""


class Browser:
    """One tab. An error in a page's script fails the call during which it happens."""

    def __init__(self, profile):
        # Chromium reads its commands from descriptor 3, and answers on 4.
        shell = ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1', "sh"]
        command = [*shell, CHROMIUM, *FLAGS, f"--user-data-dir={profile}"]
        pipe = subprocess.PIPE
        self.process = subprocess.Popen(command, stdin=pipe, stdout=pipe, bufsize=0)
        self.ids, self.unread, self.session, self.events = itertools.count(), b"", {}, set()
        clipboard = ["clipboardReadWrite", "clipboardSanitizedWrite"]
        self.send("Browser.grantPermissions", permissions=clipboard)
        tab = self.send("Target.createTarget", url="about:blank")
        self.session = self.send("Target.attachToTarget", flatten=True, **tab)
        self.send("Page.enable")
        self.send("Runtime.enable")
        self.send("Emulation.setFocusEmulationEnabled", enabled=True)

    def close(self):
        self.process.communicate(timeout=PATIENCE)  # it ends with its pipe

    def send(self, method, **params):
        message = {"id": next(self.ids), "method": method, "params": params, **self.session}
        self.process.stdin.write(json.dumps(message).encode() + b"\0")
        while (answer := self._receive()).get("id") != message["id"]:
            pass
        assert "error" not in answer, answer
        return answer["result"]

    def _receive(self):
        while b"\0" not in self.unread:
            assert select.select([self.process.stdout], [], [], PATIENCE)[0], "Chromium is silent"
            more = self.process.stdout.read(1 << 20)
            assert more, "Chromium has ended"
            self.unread += more
        text, _, self.unread = self.unread.partition(b"\0")
        message = json.loads(text)
        assert message.get("method") != "Runtime.exceptionThrown", message
        self.events.add(message.get("method"))
        return message

    def open(self, page, width=1280, height=900, touch=False):
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": touch}
        self.send("Emulation.setDeviceMetricsOverride", **size)
        self.send("Emulation.setTouchEmulationEnabled", enabled=touch)
        self.events.clear()
        self.send("Page.navigate", url=page.as_uri())
        while "Page.loadEventFired" not in self.events:
            self._receive()

    def run(self, body):
        """What the body of an async function returns, when it is run after the next frame."""
        code = f"(async () => {{ {PRELUDE} await frame(); {body} }})().then(JSON.stringify)"
        answer = self.send("Runtime.evaluate", expression=code, awaitPromise=True)
        assert "exceptionDetails" not in answer, answer
        return json.loads(answer["result"].get("value", "null"))

    def mouse(self, kind, pixel, **more):
        self.send("Input.dispatchMouseEvent", type=f"mouse{kind}", x=pixel[0], y=pixel[1], **more)

    def drag(self, start, end):
        self.mouse("Moved", start)
        self.mouse("Pressed", start, button="left", clickCount=1)
        self.mouse("Moved", end, button="left")
        self.mouse("Released", end, button="left", clickCount=1)

    def click(self, pixel):
        self.drag(pixel, pixel)

    def touch(self, *steps):
        """Each step has the pixels of all fingers. They are lifted after the last."""
        kinds = ["touchStart", *["touchMove"] * (len(steps) - 1), "touchEnd"]
        for kind, pixels in zip(kinds, [*steps, []], strict=True):
            points = [{"id": finger, "x": x, "y": y} for finger, (x, y) in enumerate(pixels)]
            self.send("Input.dispatchTouchEvent", type=kind, touchPoints=points)

    def press(self, *keys):
        for key, kind in itertools.product(keys, ["keyDown", "keyUp"]):
            text = {"text": key} if len(key) == 1 and kind == "keyDown" else {}
            self.send("Input.dispatchKeyEvent", type=kind, key=key, **text)

    def screenshot(self):
        return base64.b64decode(self.send("Page.captureScreenshot")["data"])
