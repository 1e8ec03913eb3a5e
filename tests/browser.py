"""Headless browsers: Chromium over a pair of pipes, and Firefox over Marionette on loopback."""

import contextlib
import itertools
import json
import os
import select
import shutil
import socket
import subprocess
import time

import pytest

FLAGS = """--headless --disable-gpu --disable-quic --no-first-run --disable-sync --no-zygote
    --disable-background-networking --disable-component-update --remote-debugging-pipe"""
PATIENCE_SECONDS = 120
FIREFOX_PREFERENCES = {
    "marionette.port": 0,  # any free one, which Firefox writes into the profile
    "browser.download.folderList": 2,
    "browser.download.alwaysOpenPanel": False,
    # No background networking.
    "network.dns.disabled": True,
    "network.trr.mode": 5,
    "network.proxy.type": 0,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "browser.region.network.url": "",
    "browser.safebrowsing.downloads.enabled": False,
    "datareporting.policy.dataSubmissionEnabled": False,
    "app.normandy.enabled": False,
    "dom.push.connection.enabled": False,
    "extensions.update.enabled": False,
    "media.gmp-manager.updateEnabled": False,
}


@contextlib.contextmanager
def chromium(profile):
    if not (program := shutil.which("chromium")):
        pytest.skip("chromium is not installed")
    flags = [*FLAGS.split(), "--no-sandbox", f"--user-data-dir={profile}"]
    # Chromium reads commands from descriptor 3 and answers on 4.
    command = ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1', "sh", program, *flags]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        try:
            yield Browser(process)
        finally:
            process.terminate()


class Browser:
    def __init__(self, process):
        self._process, self._numbers, self._unread, self._events = (
            process,
            itertools.count(1),
            b"",
            [],
        )
        self._session = {}
        target = self.send("Target.createTarget", url="about:blank")["targetId"]
        self._session = self.send("Target.attachToTarget", targetId=target, flatten=True)
        self.send("Page.enable")
        self.send("Runtime.enable")

    def send(self, method, **parameters):
        number = next(self._numbers)
        message = {"id": number, "method": method, "params": parameters} | self._session
        self._process.stdin.write(json.dumps(message).encode() + b"\0")
        self._process.stdin.flush()
        reply = self.wait_for(lambda message: message.get("id") == number)
        assert "error" not in reply, reply
        return reply["result"]

    def wait_for(self, fits):
        """The first message that fits. An exception in the page fails the test."""
        while not (found := next(filter(fits, self._events), None)):
            ready = select.select([self._process.stdout], [], [], PATIENCE_SECONDS)[0]
            data = ready and os.read(self._process.stdout.fileno(), 1 << 20)
            assert data, "Chromium does not answer"
            *whole, self._unread = (self._unread + data).split(b"\0")
            self._events += map(json.loads, whole)
        self._events.remove(found)
        assert not [
            each for each in self._events if each.get("method") == "Runtime.exceptionThrown"
        ]
        return found

    def _load(self, method, **parameters):
        self._events.clear()
        self.send(method, **parameters)
        self.wait_for(lambda message: message.get("method") == "Page.loadEventFired")

    def open(self, url, width=1440, height=900, media=""):
        self._load("Page.navigate", url="about:blank")
        metrics = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": width < 500}
        self.send("Emulation.setDeviceMetricsOverride", **metrics)
        self.send("Emulation.setEmulatedMedia", media=media)
        self._load("Page.navigate", url=url)

    def reload(self):
        self._load("Page.reload")

    def value(self, script):
        reply = self.send("Runtime.evaluate", expression=script, returnByValue=True)
        assert "exceptionDetails" not in reply, reply
        return reply["result"].get("value")

    def each(self, selector, expression="e.textContent.trim()"):
        """The expression for each visible element `e` that the selector finds."""
        found = f"[...document.querySelectorAll({json.dumps(selector)})]"
        return self.value(f"{found}.filter((e) => e.checkVisibility()).map((e) => {expression})")

    def click(self, selector, text=""):
        """Click with the mouse on the first visible element whose text starts with `text`."""
        x, y = self.value(
            f"""(() => {{
                const found = [...document.querySelectorAll({json.dumps(selector)})].find(
                    (e) => e.checkVisibility()
                        && e.textContent.trim().startsWith({json.dumps(text)}));
                found.scrollIntoView({{ block: "center", inline: "center" }});
                const box = found.getClientRects()[0];
                return [box.x + box.width / 2, box.y + box.height / 2];
            }})()"""
        )
        for kind in "mousePressed", "mouseReleased":
            self.send("Input.dispatchMouseEvent", type=kind, x=x, y=y, button="left", clickCount=1)

    def type(self, selector, text):
        self.click(selector)
        self.value("document.activeElement.select()")
        self.send("Input.insertText", text=text)

    def press(self, key, code):
        text = {"Enter": "\r"}.get(key, "")
        for kind in "keyDown", "keyUp":
            self.send(
                "Input.dispatchKeyEvent", type=kind, key=key, windowsVirtualKeyCode=code, text=text
            )

    def until(self, script):
        """For what the page does after the next frame, or after a step through its history."""
        return eventually(lambda: self.value(script))

    def download(self, selector, text, folder):
        """The file that a click on the link saves."""
        self.send("Page.setDownloadBehavior", behavior="allow", downloadPath=str(folder))
        self.click(selector, text)
        self.wait_for(lambda message: message.get("params", {}).get("state") == "completed")
        (file,) = folder.iterdir()
        return file


def eventually(found):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (result := found()):
        assert time.monotonic() < deadline, "the browser did not get there"
        time.sleep(0.05)
    return result


@contextlib.contextmanager
def firefox(profile, downloads):
    """Gives a function that sends a Marionette command and returns its result."""
    if not (program := shutil.which("firefox-esr") or shutil.which("firefox")):
        pytest.skip("firefox is not installed")
    preferences = FIREFOX_PREFERENCES | {"browser.download.dir": str(downloads)}
    lines = (f'user_pref("{key}", {json.dumps(value)});' for key, value in preferences.items())
    (profile / "user.js").write_text("\n".join(lines))
    command = [program, "--headless", "--marionette", "--no-remote", "--profile", profile]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, env=os.environ | {"HOME": str(profile)}, **quiet) as process:
        try:
            file = profile / "MarionetteActivePort"
            port = int(eventually(lambda: file.is_file() and file.read_text()))
            with (
                socket.create_connection(("127.0.0.1", port), PATIENCE_SECONDS) as connection,
                connection.makefile("rb") as replies,
            ):

                def receive():
                    length = b"".join(iter(lambda: replies.read(1) or b":", b":"))
                    return json.loads(replies.read(int(length)))

                def send(name, **parameters):
                    message = json.dumps([0, 1, f"WebDriver:{name}", parameters]).encode()
                    connection.sendall(b"%d:%s" % (len(message), message))
                    _, _, error, result = receive()
                    assert not error, error
                    return result

                receive()  # the greeting
                send("NewSession")
                yield send
        finally:
            process.terminate()
