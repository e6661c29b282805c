"""The other headers that people give to common columns. Case, accents and spaces don't count."""

from markets.common.tables.header import Helper
from markets.common.tables.spelling import bare

QUARTER_HEADERS = ("quarto", "quarto d'ora", "quarter", "quarter-hour", "QH")

ALIASES: dict[str, tuple[str, ...]] = {
    "unit": ("unità", "codice unità", "unit code", "UP"),
    "brp": ("codice BRP", "utente del dispacciamento", "UdD"),
    "bsp": ("codice BSP",),
    "operator": ("operatore", "codice operatore", "operator code"),
    "zone": ("zona", "zona di mercato"),
    "type": ("tipo", "tipologia", "tipo unità", "unit type"),
    "side": ("lato", "verso"),
    "day": ("giorno", "data", "data di flusso", "giorno di flusso", "date", "flow day"),
    "period": ("periodo", *QUARTER_HEADERS),
    "portfolio": ("portafoglio",),
    "portfolio_kind": ("tipo di portafoglio",),
    "is_balance_unit": ("unità di saldo",),
    "session": ("sessione", "mercato", "market"),
    "nomination_mw": ("nomina",),
    "position_mw": ("posizione", "posizione commerciale"),
    "min_mw": ("minimo", "minimum", "potenza minima"),
    "max_mw": ("massimo", "maximum", "potenza massima"),
    "up_mw": ("a salire", "margine a salire"),
    "down_mw": ("a scendere", "margine a scendere"),
    "quantity_mw": ("quantità",),
    "price": ("prezzo",),
    "minutes": ("minuti", "durata"),
    "priority": ("priorità",),
    "technology": ("tecnologia",),
    "name": ("nome",),
    "code": ("codice",),
    "reference": ("riferimento",),
    "registered_at": ("registrata il", "registrato il", "data di registrazione"),
}

COMMON_HEADERS = {bare(name) for key, names in ALIASES.items() for name in (key, *names)} | {
    "note",
    "notes",
}

HELPER_HEADERS: dict[Helper, tuple[str, ...]] = {
    Helper.HOUR: ("hour", "ora", "ore", "hour ending"),
    Helper.START: (
        *("start", "start time", "period start", "interval start", "delivery start", "from"),
        *("timestamp", "time", "date time", "date and time", "interval", "MTU"),
        *("inizio", "ora inizio", "ora di inizio", "data e ora inizio", "inizio periodo", "dalle"),
        *("data e ora", "data ora", "orario", "intervallo", "fascia oraria"),
    ),
    Helper.END: (
        *("end", "end time", "period end", "interval end", "delivery end", "to"),
        *("fine", "ora fine", "ora di fine", "data e ora fine", "fine periodo", "alle"),
    ),
    Helper.DATE: ("data riferimento", "data di riferimento", "reference date"),
    Helper.MINUTES: ("minutes", *ALIASES["minutes"]),
    Helper.MEASURE: ("measure", "unit of measure", "UoM", "misura", "unità di misura", "UdM", "UM"),
}

# They name the value of a series that has only one, as a bare `MW` does.
POWER_HEADERS = ("power", "potenza")
VALUE_HEADERS = ("quantity", "quantità", "value", "valore", *POWER_HEADERS)
# Only with their measure, since `Energia` alone may be MWh as well as kWh.
ENERGY_HEADERS = ("energy", "energia")
