"""The quickstart in JupyterLab, started as `make lab` starts it and driven in a headless browser."""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import urllib.error
import urllib.request
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import nbformat
import psutil
import pytest
from playwright.sync_api import expect, sync_playwright

from checkout import NOTEBOOKS, ROOT
from frontend import PATIENCE, eventually
from lab import QUICKSTART
from notebook_checks import code_cells

BROWSER_NAMES = (os.environ.get("BILEVEL_CHROMIUM", "chromium"), "google-chrome", "chromium-browser")
BROWSER = next(filter(None, map(shutil.which, BROWSER_NAMES)), None)


def listening_addresses(pid: int) -> set[str]:
    return {socket.laddr.ip for socket in psutil.Process(pid).net_connections() if socket.status == psutil.CONN_LISTEN}


@pytest.fixture(scope="module")
def server(tmp_path_factory: pytest.TempPathFactory) -> Iterator[dict[str, Any]]:
    """Serve a copy of the quickstart with no outputs, so that whatever shows has been computed."""
    state = tmp_path_factory.mktemp("lab")
    # Cells that are out of sight are otherwise left out of the page.
    settings = state / "settings" / "@jupyterlab" / "notebook-extension" / "tracker.jupyterlab-settings"
    settings.parent.mkdir(parents=True)
    settings.write_text('{"windowingMode": "none"}')
    environment = {
        **os.environ,
        "JUPYTER_TOKEN": "",  # as from an unset variable in a compose file: it must not turn the token off
        "JUPYTER_RUNTIME_DIR": str(state),
        "JUPYTERLAB_SETTINGS_DIR": str(state / "settings"),
        "JUPYTERLAB_WORKSPACES_DIR": str(state / "workspaces"),
    }
    (ROOT / "build").mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir=ROOT / "build") as folder:  # the first cell looks upwards for the module
        notebook = nbformat.read(NOTEBOOKS / QUICKSTART, as_version=4)
        for _, cell in code_cells(notebook):
            cell.outputs, cell.execution_count = [], None
        nbformat.write(notebook, Path(folder) / QUICKSTART)
        shutil.copytree(NOTEBOOKS / "data", Path(folder) / "data")
        command = [sys.executable, str(ROOT / "scripts/lab.py"), "--folder", folder, "--no-browser", "--port=0"]
        with subprocess.Popen(command, env=environment) as process:
            try:
                # It writes its details and starts to listen in either order.
                assert eventually(lambda: process.poll() is not None or listening_addresses(process.pid))
                assert eventually(lambda: process.poll() is not None or any(state.glob("jpserver-*-open.html")))
                yield json.loads((state / f"jpserver-{process.pid}.json").read_text())
            finally:
                process.terminate()


def test_lab_listens_on_loopback_and_wants_its_token(server: dict[str, Any]) -> None:
    assert listening_addresses(server["pid"]) == {"127.0.0.1"}
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with pytest.raises(urllib.error.HTTPError, match="403"):
        direct.open(f"{server['url']}api/contents", timeout=PATIENCE)
    with direct.open(f"{server['url']}api/contents?token={server['token']}", timeout=PATIENCE) as listing:
        assert QUICKSTART in listing.read().decode()


@pytest.mark.skipif(BROWSER is None, reason="no Chromium on PATH; BILEVEL_CHROMIUM can name one")
def test_the_quickstart_runs_in_a_browser(server: dict[str, Any]) -> None:
    cells = len(list(code_cells(nbformat.read(NOTEBOOKS / QUICKSTART, as_version=4))))
    expect.set_options(timeout=PATIENCE * 1000)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=BROWSER, args=["--disable-gpu", "--disable-quic"])
        page = browser.new_page()
        page.set_default_timeout(PATIENCE * 1000)
        page.goto(f"{server['url']}?token={server['token']}")
        # The toolbar's indicator says idle even before there is a kernel; the status bar does not.
        # On GoNB the state stays unknown until a cell has run.
        expect(page.get_by_text(re.compile(r"^Go \(.+\) \| (Idle|Unknown)$"))).to_be_visible()
        outputs = page.locator(".jp-OutputArea-output")
        expect(outputs).to_have_count(0)

        page.get_by_role("menuitem", name="Run", exact=True).click()
        page.get_by_role("menuitem", name="Run All Cells", exact=True).click()
        last_prompt = page.locator(".jp-CodeCell .jp-InputPrompt", has_text=f"[{cells}]")
        complaints = page.locator('[data-mime-type^="application/vnd.jupyter."][data-mime-type$="err"]')
        complaints = complaints.or_(page.locator('[data-mime-type="application/vnd.jupyter.error"]'))
        expect(last_prompt.or_(complaints).first).to_be_attached()
        assert complaints.all_inner_texts() == []

        # Moore and Bard's first example: the leader's optimum is 22.
        answer = outputs.locator("tr", has=page.get_by_text("optimal", exact=True)).first
        assert "22" in answer.locator("td").all_text_contents()
        expect(outputs.locator("mjx-container").first).to_be_attached()
        plot = outputs.locator("img").first
        plot.scroll_into_view_if_needed()
        expect(plot).to_be_visible()
        assert plot.evaluate("image => image.decode().then(() => image.naturalWidth)") > 300
        browser.close()
