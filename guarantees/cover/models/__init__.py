from guarantees.cover.models.capacity import AdjustmentRequest, Cause, Recalculation
from guarantees.cover.models.exposure import Exposure, Payment, Share
from guarantees.cover.models.guarantees import Guarantee, Terms, VatCode

__all__ = [
    "AdjustmentRequest",
    "Cause",
    "Exposure",
    "Guarantee",
    "Payment",
    "Recalculation",
    "Share",
    "Terms",
    "VatCode",
]
