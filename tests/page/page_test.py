"""The status page of the built program, in headless Chromium: RTUGATE=build/rtugate page_test.py"""

import os
import socket
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

from browser import PATIENCE, Browser

PROGRAM = os.environ["RTUGATE"]
MARKUP = "<img src=x onerror=alert(1)>"
FRAMES = "[...document.querySelectorAll('#frames .frame')].map((frame) => frame.textContent)"
EVENTS = "document.getElementById('events').innerText"


class StatusPage(unittest.TestCase):
    def start(self, ready: str, *arguments: str) -> "subprocess.Popen[bytes]":
        log = self.folder / f"{arguments[0]}.log"
        with log.open("wb") as output:
            process = subprocess.Popen([PROGRAM, *arguments], stdout=output, stderr=output)
        self.addCleanup(lambda: self.assertEqual(process.wait(PATIENCE), 0, log.read_text()))
        self.addCleanup(process.terminate)
        deadline = time.monotonic() + PATIENCE
        while ready not in log.read_text():
            self.assertTrue(process.poll() is None and time.monotonic() < deadline, log.read_text())
            time.sleep(0.05)
        return process

    def setUp(self) -> None:
        scratch = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)
        with socket.create_server(("127.0.0.1", 0)) as modbus, socket.create_server(("127.0.0.1", 0)) as http:
            self.modbus_port, http_port = modbus.getsockname()[1], http.getsockname()[1]
        self.start("Ctrl-C", "simulate", "--folder", str(self.folder))
        config = self.folder / "rtugate.yaml"
        text = config.read_text().replace(":1502", f":{self.modbus_port}").replace(":8502", f":{http_port}")
        config.write_text(text.replace("name: meter", f"name: '{MARKUP}'").replace("name: yard", f"name: '{MARKUP}'"))
        self.gateway = self.start("status page", "run", "--config", str(config))
        self.browser = Browser(self.folder / "browser")
        self.addCleanup(self.browser.close)
        self.url = f"http://127.0.0.1:{http_port}/"
        self.browser.call("Page.navigate", url=self.url)

    def shows(self, pattern: str) -> None:
        self.assertTrue(self.browser.comes_true(f"/{pattern}/.test(document.body.innerText)"), pattern)

    def test_it_shows_the_plant_as_text_at_both_widths_with_nothing_from_outside(self) -> None:
        with socket.create_connection(("127.0.0.1", self.modbus_port)) as client:
            client.sendall(bytes.fromhex("0001 0000 0006 EF 06 0007 002A"))
            self.shows(r"unit 239\s+not-sent \(0A\)\s+holding 7 = 42")
            for pattern in (r"temperature\s+-1\d(\.\d)? °C\s+[\d.]+ s ago", "Replies come after the timeout", "% load",
                            "Unit 1 <img src=x", f"127.0.0.1:{client.getsockname()[1]}", "WT<STX>"):
                self.shows(pattern)
        self.assertEqual(self.browser.value("document.querySelectorAll('img').length"), 0)
        self.assertGreater(self.browser.value("document.querySelector('polyline').points.length"), 0)
        self.shows(r"devices online, 1 failing, 0 offline")
        self.shows(r"Watchdog any-client\s+(armed|tripped)")
        self.check_widths_and_sources()

    def test_the_history_has_a_time_line_charts_and_the_frames_of_a_fault(self) -> None:
        with socket.create_connection(("127.0.0.1", self.modbus_port)) as client:
            client.sendall(bytes.fromhex("0001 0000 0006 01 06 0007 002A"))
            self.shows(r"write by 127.0.0.1 to unit 1 on cabinet: holding 7 = 42: done")
        self.shows(r"late on <img src=x")
        # On a slow machine other devices have faults too, and their marks would cover this one.
        late = "[...document.querySelectorAll('.event.fault')].findLast((e) => /unit 3 .*late on/.test(e.textContent))"
        self.assertTrue(self.browser.comes_true(f"{late} !== undefined"))
        own = f'[data-event="{self.browser.value(late + ".dataset.event")}"]'
        self.browser.value(f"document.styleSheets[0].insertRule('rect.fault:not({own}) {{ display: none }}')")
        for width in (360, 1280):
            self.browser.resize(width, 800)
            self.browser.click(f"#time-line rect.fault{own}" if width == 360 else f".event.fault{own} button")
            self.assertTrue(self.browser.comes_true(f"/@3 read input 0/.test({EVENTS})"))
            self.assertLessEqual(self.browser.value("document.documentElement.scrollWidth"), width)
            self.browser.click("button[aria-expanded=true]")
            self.assertTrue(self.browser.comes_true(f"!/@3 read input 0/.test({EVENTS})"))
        self.assertTrue(self.browser.comes_true("document.querySelector('#time-line rect.write') !== null"))
        self.browser.value("kind.value = 'write'; kind.dispatchEvent(new Event('change'))")
        self.assertTrue(self.browser.comes_true(f"/= 42/.test({EVENTS}) && !/late on/.test({EVENTS})"))
        # A stop ends the minute that has begun.
        self.gateway.terminate()
        self.gateway.wait(PATIENCE)
        self.browser.call("Page.navigate", url="about:blank")
        self.start("status page", "run", "--config", str(self.folder / "rtugate.yaml"))
        self.browser.events.clear()
        self.browser.call("Page.navigate", url=self.url)
        self.shows(r"ovens\s+load, up to [1-9]\d*%\s+mean response time, up to [1-9]")
        self.assertGreater(self.browser.value("document.querySelector('#charts path').getTotalLength()"), 0)
        self.assertEqual(self.browser.value("document.querySelectorAll('img').length"), 0)
        self.check_widths_and_sources()

    def test_a_stream_takes_one_row_of_the_traffic_unless_every_frame_is_wanted(self) -> None:
        streamed = f"{FRAMES}.filter((frame) => frame.includes('belt← reply'))"
        self.assertTrue(self.browser.comes_true(f"{FRAMES}.length > 50"))
        self.assertEqual(self.browser.value(f"{streamed}.length"), 1)
        self.browser.click("#every-frame")
        self.assertTrue(self.browser.comes_true(f"{streamed}.length > 5"))

    def check_widths_and_sources(self) -> None:
        for width in (360, 1280):
            self.browser.resize(width, 800)
            self.assertLessEqual(self.browser.value("document.documentElement.scrollWidth"), width)
        events = self.browser.events
        urls = [event["params"]["request"]["url"] for event in events if event["method"] == "Network.requestWillBeSent"]
        self.assertEqual([url for url in urls if not url.startswith((self.url, "data:"))], [])
        self.assertEqual([e for e in events if e["method"] in ("Runtime.exceptionThrown", "Log.entryAdded")], [])

    def test_traffic_can_be_filtered_and_paused_and_a_lost_gateway_shows(self) -> None:
        self.shows("reply")
        self.browser.value("document.getElementById('filter').focus()")
        self.browser.call("Input.insertText", text="unit:10 -reply")
        self.assertTrue(self.browser.comes_true(f"{FRAMES}.length > 2"))
        self.assertEqual([frame for frame in self.browser.value(FRAMES) if "NO05" not in frame], [])
        self.browser.value("document.getElementById('pause').click()")
        paused = self.browser.value(FRAMES)
        for _ in range(2):
            self.browser.value("window.before = document.getElementById('lines').innerText")
            self.assertTrue(self.browser.comes_true("document.getElementById('lines').innerText !== window.before"))
        self.assertEqual(self.browser.value(FRAMES), paused)
        self.browser.value("document.getElementById('pause').click()")
        self.assertTrue(self.browser.comes_true(f"{FRAMES}.length > {len(paused)}"))
        self.gateway.terminate()
        self.gateway.wait(PATIENCE)
        self.shows("The gateway does not answer")


if __name__ == "__main__":
    unittest.main()
