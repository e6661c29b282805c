"""Puts the compiled translations, the templates and the start script into the wheel."""

from pathlib import Path
from typing import Any

from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po
from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class PackageData(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        packages = self.build_config.packages
        for source in (po for package in packages for po in Path(self.root, package).rglob("*.po")):
            with source.open("rb") as catalogue, source.with_suffix(".mo").open("wb") as compiled:
                write_mo(compiled, read_po(catalogue))
        if version != "editable":
            build_data["force_include"]["templates"] = "config/templates"
            for name in ("start", "nginx.conf", "alerts.yaml"):
                build_data["force_include"][f"deploy/{name}"] = f"config/deploy/{name}"
