"""Times the `order-matching` package on the orders that it reads as JSON. It needs no Congrua."""

import json
import sys
import time
from datetime import UTC, datetime, timedelta

from loguru import logger
from order_matching.enums import Side
from order_matching.matching_engine import MatchingEngine
from order_matching.order import LimitOrder
from order_matching.orders import Orders


def main() -> None:
    logger.remove()
    start = datetime.now(UTC).replace(tzinfo=None)
    orders = [
        LimitOrder(
            side=Side[side.upper()],
            price=price,
            size=size,
            timestamp=start + timedelta(seconds=number),
            order_id=str(number),
            trader_id=str(number),
        )
        for number, (side, size, price) in enumerate(json.load(sys.stdin))
    ]
    engine, traded = MatchingEngine(seed=1), 0
    began = time.process_time()
    for order in orders:
        engine.place(Orders([order]))
        traded += sum(trade.size for trade in engine.match(order.timestamp).trades)
    print(time.process_time() - began, round(traded))


if __name__ == "__main__":
    main()
