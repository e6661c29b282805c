"""How the portal and the admin mark each state."""

from guarantees.cover.models import AdjustmentRequest, Guarantee

STATUS_TONES = dict.fromkeys(Guarantee.Status, "quiet") | {
    Guarantee.Status.DECLARED: "warn",
    Guarantee.Status.CONFIRMED: "good",
    Guarantee.Status.REJECTED: "bad",
}
REQUEST_TONES = {
    AdjustmentRequest.State.OPEN: "warn",
    AdjustmentRequest.State.MISSED: "bad",
    AdjustmentRequest.State.CLOSED: "good",
}
