"""JupyterLab on loopback, and Chromium to drive it."""

import os
import shutil
import signal
import socket
import subprocess
from contextlib import contextmanager, suppress

from helpers import needs, wait_for
from playwright.sync_api import expect, sync_playwright

expect.set_options(timeout=90_000)
QUIET = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
QUIET += ["--disable-component-update", "--disable-sync"]
QUIET += ["--host-resolver-rules=MAP * ~NOTFOUND , EXCLUDE 127.0.0.1"]
# No page lives long enough to repay the optimising of its scripts.
QUIET += ["--js-flags=--no-turbofan --no-maglev --single-threaded-gc --min-semi-space-size=64"]
#: Chromium without its windows does the same work in much less time.
BROWSER = "chromium-headless-shell" if shutil.which("chromium-headless-shell") else "chromium"
needs_browser = needs(BROWSER)


@contextmanager
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which(BROWSER), args=QUIET)


@contextmanager
def lab(command, cwd, scratch, first_page=""):
    """Run a command that starts JupyterLab, and give a logged-in page and the server's address."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    options = ["--no-browser", "--ip=127.0.0.1", f"--port={port}", "--IdentityProvider.token=t"]
    options += ["--LabApp.news_url=None", "--LabApp.extension_manager=readonly"]
    options += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    options += ["--LanguageServerManager.autodetect=False"]
    options += ["--ServerApp.tornado_settings={'page_config_data': {'buildCheck': False}}"]
    env = os.environ | {f"JUPYTER_{d}_DIR": str(scratch / d) for d in ("CONFIG", "DATA", "RUNTIME")}
    log = scratch / "lab.log"
    with log.open("w") as output:
        server = subprocess.Popen(
            [*command, *options],
            cwd=cwd,
            env=env,
            stdout=output,
            stderr=output,
            start_new_session=True,
        )
    try:
        wait_for(lambda: "is running at" in log.read_text() or server.poll() is not None, 600)
        assert server.poll() is None, log.read_text()
        with browser() as chromium:
            page = chromium.new_page(viewport={"width": 1300, "height": 1000})
            page.set_default_timeout(90_000)
            address = f"http://127.0.0.1:{port}"
            page.goto(f"{address}/{first_page}?token=t")
            yield page, address
    finally:
        with suppress(ProcessLookupError):
            os.killpg(server.pid, signal.SIGTERM)
        server.wait()
