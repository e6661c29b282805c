from markets.common.admin.resources import TableResource
from settlement.imbalance.services.prices import PRICE_TABLE
from settlement.imbalance.services.readings import READING_TABLE


class ReadingResource(TableResource):
    takes = READING_TABLE


class PriceResource(TableResource):
    takes = PRICE_TABLE
