"""Chromium, kept from calling out by itself."""

import shutil

QUIET_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
]
# Where there is no graphics card, imitating one costs more than drawing without it.
WITHOUT_GPU = ["--disable-gpu", "--disable-gpu-rasterization", "--disable-software-rasterizer"]


def find_chromium():
    return shutil.which("chromium") or shutil.which("chromium-browser")


def launch(playwright):
    return playwright.chromium.launch(
        executable_path=find_chromium(), args=QUIET_FLAGS + WITHOUT_GPU
    )
