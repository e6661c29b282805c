"""What an hour's technical data must satisfy."""

from markets.balancing.rules.values import Technical
from markets.common.faults import Fault, gettext_noop

_LIMITS = Fault("limits_crossed", gettext_noop("PMIN must be from 0 to PMAX."))
_RAMPS = Fault("ramp_not_positive", gettext_noop("A ramp must be above 0."))
_HALF_BAND = Fault("half_band_negative", gettext_noop("A half-band can't be negative."))


def check_technical(technical: Technical) -> list[Fault]:
    breaches = (
        (_LIMITS, not 0 <= technical.pmin_kw <= technical.pmax_kw),
        (_RAMPS, min(technical.ramp_up_kw_per_min, technical.ramp_down_kw_per_min) <= 0),
        (_HALF_BAND, technical.half_band_kw < 0),
    )
    return [fault for fault, breached in breaches if breached]
