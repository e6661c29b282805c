"""Where the files of `deploy/` are: the wheel carries them inside `config`."""

from pathlib import Path

_CONFIG_DIR = Path(__file__).resolve().parent.parent
_PACKAGED = _CONFIG_DIR / "deploy"
DEPLOY_DIR = _PACKAGED if _PACKAGED.is_dir() else _CONFIG_DIR.parent / "deploy"
