from markets.common.admin.resources import TableResource
from nominations.services.submit import NOMINATION_TABLE


class NominationResource(TableResource):
    """For export alone: staff send an operator's nominations only with a colleague's approval."""

    takes = NOMINATION_TABLE
