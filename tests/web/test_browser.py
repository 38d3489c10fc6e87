"""The page as an author meets it, in Chromium, by keyboard and at a phone's width."""

import os
import shutil

import pytest
from selenium import webdriver
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys

from tests.latex import compile_project
from tests.web.client import until

FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync"
)
PHONE = {"width": 360, "height": 740, "deviceScaleFactor": 1, "mobile": False}


@pytest.fixture
def browser(tmp_path):
    program = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if program is None or (driver := shutil.which("chromedriver")) is None:
        pytest.skip("Chromium or chromedriver is not installed")
    options = webdriver.ChromeOptions()
    options.binary_location = program
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    for flag in [*FLAGS.split(), f"--user-data-dir={tmp_path / 'profile'}", *["--no-sandbox"] * as_root]:
        options.add_argument(flag)
    options.add_experimental_option("prefs", {"download.default_directory": str(tmp_path)})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as opened:
        opened.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", PHONE)
        yield opened


def test_from_a_pasted_family_to_a_project_that_compiles(browser, server, tmp_path):
    def shown(selector):
        return until(lambda: browser.find_elements(By.CSS_SELECTOR, selector))[0]

    def fits():
        return browser.execute_script(
            "const e = document.documentElement; return e.scrollWidth <= e.clientWidth"
        )

    browser.get(server.address)
    kernel, ranges = shown("[name=kernel]:focus"), shown("[name=ranges]")
    browser.execute_cdp_cmd("Input.insertText", {"text": r"\frca{q(t^2-1)}{2} - q\log t"})
    assert shown("#form-preview mark").text == r"\frca" and fits()
    kernel.send_keys(Keys.LEFT * len(r"{q(t^2-1)}{2} - q\log t"), Keys.BACKSPACE * 2, "ac", Keys.TAB)
    browser.switch_to.active_element.send_keys("q > 1")
    assert shown("#form-preview mfrac") and "in the family" in shown("#form-preview").text

    browser.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": True})  # the rest needs none
    shown("details:last-of-type summary").send_keys(Keys.ENTER)
    shown("[name=no_run]").send_keys(Keys.SPACE)
    ranges.send_keys(Keys.ENTER)
    assert "every required condition is proved" in shown("article dl").text and fits()
    assert shown("article img").get_property("naturalWidth") > 0
    assert shown("[name=ranges]").get_property("value") == "q > 1"

    shown("a[href$='.zip']").send_keys(Keys.ENTER)
    assert until((tmp_path / "project.zip").exists)
    assert "undefined" not in compile_project((tmp_path / "project.zip").read_bytes(), tmp_path / "project")
    assert (tmp_path / "project/proof.v").exists() and (tmp_path / "project/figures/decrease.pdf").exists()
