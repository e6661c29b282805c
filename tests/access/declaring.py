"""How an app tells the walk about its routes.

Each file in `routes/` has `routes(market)`, which makes private rows for ALFA and returns a `Route`
for every method of every route of its app. Whatever is private must match `PRIVATE`.
"""

import re
from dataclasses import dataclass, field, replace

OWNER, INTRUDER, STAFF = "ALFA", "BETA", None
# ALFA's units and users, any text that starts with `secret-`, and any figure with these decimals.
PRIVATE = re.compile(r"\bA_[A-Z]+|\w+(?:@|%40)ALFA|secret-\w+|(?<!:\d)\d[.,]739")
UNUSED_ID = 987_654


@dataclass(frozen=True)
class Route:
    method: str
    name: str
    args: tuple = ()
    # The query string, and the body: JSON for the API, a form for the portal.
    query: dict = field(default_factory=dict)
    data: dict = field(default_factory=dict)
    # The operator for whose manager the request succeeds.
    by: str | None = OWNER
    # What that manager reads, and nobody else may.
    shows: str = ""
    # The id or code of the private row that the request names.
    row: int | str | None = None
    # Whether success changes the database.
    writes: bool = False
    # Strangers may use it too.
    public: bool = False
    # It changes the user's own account, as a viewer may.
    personal: bool = False
    status: int | None = None

    def __str__(self):
        return f"{self.method} {self.name} {self.query or ''}".strip()

    @property
    def is_api(self):
        return self.name.startswith(("api:", "gme_api:"))

    @property
    def missing_row(self):
        return UNUSED_ID if isinstance(self.row, int) else f"Z{self.row[1:]}"

    def for_missing_row(self):
        parts = {name: self._swap(getattr(self, name)) for name in ("args", "query", "data")}
        return replace(self, **parts)

    def _swap(self, value):
        if isinstance(value, dict):
            return {key: self._swap(each) for key, each in value.items()}
        if isinstance(value, list | tuple):
            return type(value)(map(self._swap, value))
        if isinstance(value, str) and isinstance(self.row, str):
            return value.replace(self.row, self.missing_row)
        return self.missing_row if value == self.row else value


def read(name, *args, **facts):
    return Route("GET", name, args, **facts)


def write(name, *args, method="POST", writes=True, **facts):
    return Route(method, name, args, writes=writes, **facts)
