from django.utils.translation import gettext_lazy as _

DATASET_LABELS = {
    "prices": _("Prices"),
    "volumes": _("Volumes"),
    "transits": _("Transits"),
    "limits": _("Transit limits"),
    "msd": _("MSD totals"),
    "mb": _("MB totals"),
}

# By the names in GME's API.
FIELD_LABELS = {
    "Price": _("Price"),
    "Purchased": _("Purchased"),
    "Sold": _("Sold"),
    "Transit": _("Transit"),
    "MaxTransmissionLimitFrom": _("Limit"),
    "Coefficient": _("Coefficient"),
    "VolumesPurchased": _("Purchased"),
    "VolumesSold": _("Sold"),
    "VolumesSoldRevoked": _("Sold in revoca"),
    "VolumesSoldNotRevoked": _("Sold"),
    "VolumesPurchasedRevoked": _("Purchased in revoca"),
    "VolumesPurchasedNotRevoked": _("Purchased"),
    "MinimumPurchasingPrice": _("Lowest purchase"),
    "AveragePurchasingPrice": _("Mean purchase"),
    "MaximumSellingPrice": _("Highest sale"),
    "AverageSellingPrice": _("Mean sale"),
}
