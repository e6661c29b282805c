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
            # A process that runs from this checkout must never read half a file.
            draft = source.with_suffix(".draft.mo")
            with source.open("rb") as catalogue, draft.open("wb") as compiled:
                write_mo(compiled, read_po(catalogue))
            draft.replace(source.with_suffix(".mo"))
        if version != "editable":
            build_data["force_include"]["templates"] = "config/templates"
            for name in ("start", "nginx.conf", "alerts.yaml"):
                build_data["force_include"][f"deploy/{name}"] = f"config/deploy/{name}"
