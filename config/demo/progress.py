"""Shows how far the building of a sandbox has come."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from tqdm import tqdm


class Step(NamedTuple):
    label: str
    take: Callable[[], object]


def take_steps(steps: Sequence[Step]) -> None:
    """The bar goes to standard error, and is gone when they end."""
    shape = "{percentage:3.0f}% |{bar:24}| {elapsed} {desc}"
    with tqdm(total=len(steps), bar_format=shape, leave=False) as bar:
        for step in steps:
            bar.set_description_str(step.label)
            step.take()
            bar.update()
