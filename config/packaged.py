"""Where the files are that a checkout keeps beside `config`, and the wheel inside it."""

from pathlib import Path

CONFIG_DIR = Path(__file__).resolve().parent


def packaged_folder(name: str) -> Path:
    inside = CONFIG_DIR / name
    return inside if inside.is_dir() else CONFIG_DIR.parent / name


TEMPLATE_DIR = packaged_folder("templates")
DEPLOY_DIR = packaged_folder("deploy")
