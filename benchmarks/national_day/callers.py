"""Those who call the site, and the record of all that it answered them."""

import time
from dataclasses import dataclass, field
from http import HTTPStatus
from typing import Any, NamedTuple

import polars as pl
import requests

PATIENCE_SECONDS = 180
# In place of a status, for a request that got no answer.
UNANSWERED = 0


class Call(NamedTuple):
    method: str
    route: str
    status: int
    seconds: float


@dataclass
class Record:
    calls: list[Call] = field(default_factory=list)
    # The route and the answer of each write that the site said it had stored.
    acknowledged: list[tuple[str, dict[str, Any]]] = field(default_factory=list)
    # Submission, unit, period and kW of the single nominations among them.
    nominated: list[tuple[int, str, int, int]] = field(default_factory=list)
    # Seconds from each nomination gate to its result.
    lateness: list[float] = field(default_factory=list)


@dataclass(frozen=True)
class Caller:
    site_url: str
    token: str
    session_key: str
    record: Record

    def read(self, route: str, **query: object) -> Any:
        return self._call("GET", route, f"/api/v1/{route}", params=query)

    def open_page(self, name: str, path: str) -> None:
        self._call("GET", f"page {name}", path, cookies={"sessionid": self.session_key})

    def write(self, route: str, body: dict[str, Any] | pl.DataFrame, **query: object) -> Any:
        """Once. The response, if one came."""
        options: dict[str, Any] = {"json": body}
        if isinstance(body, pl.DataFrame):
            options = {"files": {"file": ("table.csv", body.write_csv())}}
        response = self._call("POST", route, f"/api/v1/{route}", params=query, **options)
        if response:
            self.record.acknowledged.append((route, response.json()))
        return response

    def insist(self, route: str, body: dict[str, Any] | pl.DataFrame, **query: object) -> Any:
        """Sends it again while the site is away, and gives the answer. A refusal ends the day."""
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not (response := self.write(route, body, **query)):
            is_away = response is None or response.status_code == HTTPStatus.SERVICE_UNAVAILABLE
            if not is_away or time.monotonic() > deadline:
                raise SystemExit(f"{route} failed: {response is not None and response.text[:2000]}")
            time.sleep(0.2)
        return response.json()

    def _call(self, method: str, route: str, path: str, **options: Any) -> requests.Response | None:
        began = time.monotonic()
        try:
            with requests.Session() as session:
                # No proxy: the site is on loopback.
                session.trust_env = False
                response = session.request(
                    method,
                    self.site_url + path,
                    headers={"Authorization": f"Bearer {self.token}"},
                    timeout=PATIENCE_SECONDS,
                    allow_redirects=False,
                    **options,
                )
        except requests.RequestException:
            response = None
        status = UNANSWERED if response is None else response.status_code
        self.record.calls.append(Call(method, route, status, time.monotonic() - began))
        return response
