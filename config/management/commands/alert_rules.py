from typing import Any

from django.core.management import BaseCommand

from config.packaged import DEPLOY_DIR


class Command(BaseCommand):
    help = "Prints the alert rules, for a file among Prometheus's rule_files."
    requires_system_checks = ()

    def handle(self, **options: Any) -> None:
        self.stdout.write((DEPLOY_DIR / "alerts.yaml").read_text(encoding="utf-8"))
