"""Rectified nominations: what the checks made of a flow day, and why."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.http import Http404
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from markets.common.actors import Actor
from markets.common.charts import StepChart
from markets.common.portal.contributions import ResultFile
from markets.common.portal.spans import DaysView
from markets.common.spans import Span
from nominations.models import CongruityCheck
from nominations.queries.explanations import Step
from nominations.queries.outcome import Basis
from nominations.queries.results import checks_of, checks_on, stored_outcome
from nominations.queries.series import BalanceSeries, Series
from nominations.queries.totals import totals_of
from nominations.views.result_chart import chart_of
from nominations.views.result_table import ResultTable


@dataclass(frozen=True)
class Detail:
    """The row that is open, at one of its periods."""

    row: Series
    period: int

    @property
    def label(self) -> str:
        return self.row.day.labels[self.period - 1]

    @property
    def is_of_unit(self) -> bool:
        return not isinstance(self.row, BalanceSeries)

    @property
    def basis(self) -> Basis | None:
        return self.row.day.basis[self.period - 1]

    @property
    def steps(self) -> list[Step]:
        return self.row.steps(self.period)

    @property
    def final_kw(self) -> int:
        return int(self.row.final_kw[self.period - 1])

    @property
    def chart(self) -> StepChart:
        return chart_of(self.row, self.period)


class Results(DaysView):
    """`?check=` names an earlier run, `?unit=` and `?period=` the cell that is open."""

    title = _("Rectified nominations")
    template_name = "nominations/results.html"
    of_one_day = ("check", "unit", "period")

    def page(self) -> dict[str, Any]:
        checks = checks_on(self.day)
        check = self._chosen(checks)
        finals = sorted((each for each in checks if each.is_final), key=lambda each: each.periods)
        table = self._table(check)
        day = table.day
        return {
            "preliminary_checks": [each for each in checks if not each.is_final],
            "final_checks": [(each, day.labels[each.periods[0] - 1]) for each in finals],
            "replaced_ids": {each.corrects_id for each in finals},
            "corrected_periods": sorted({each.periods[0] for each in finals if each.corrects_id}),
            "check": check,
            "check_count": len(checks),
            "table": table,
            "detail": self._detail(table),
            "final_count": day.basis.count(Basis.FINAL),
            "preliminary_count": day.basis.count(Basis.PRELIMINARY),
            "totals": totals_of([day], "cause"),
            "changed_units": int(day.changed.any(axis=1).sum()),
        }

    def file_day(self) -> None:
        """Unless its days are named, the file is byte for byte what the command prints."""

    def tables(self) -> list[ResultTable]:
        return [self._table(None)]

    def _table(self, check: CongruityCheck | None) -> ResultTable:
        brp = self.request.GET.get("brp", "").strip()
        return ResultTable(stored_outcome(self.actor, self.day, brp, check), self.request)

    def _chosen(self, checks: list[CongruityCheck]) -> CongruityCheck | None:
        by_id = {"": None, **{str(check.pk): check for check in checks}}
        if (asked := self.request.GET.get("check", "")) not in by_id:
            raise Http404
        return by_id[asked]

    def _detail(self, table: ResultTable) -> Detail | None:
        """By default the page's first row, at its first change."""
        if key := self.request.GET.get("unit"):
            row = next((row for row in table.all_series if row.key == key), None)
        else:
            row = next((bound.record for bound in table.paginated_rows), None)
        if row is None:
            return None
        periods = {str(n): n for n, checked in enumerate(row.checked.tolist(), 1) if checked}
        first = int((row.changed if row.is_changed else row.checked).argmax()) + 1
        return Detail(row, periods.get(self.request.GET.get("period", ""), first))


def rectified_file(actor: Actor, day: date) -> Iterator[ResultFile]:
    if checks_of(day).exists():
        yield ResultFile.of_table(
            gettext("Rectified nominations"),
            gettext("Each period's final check, or its latest preliminary one, with balances."),
            reverse("nominations:results", args=[day]),
        ).over(Span.of_day(day))
