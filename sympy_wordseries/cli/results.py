"""What a command returns: something to show, and the same as data."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from ..algebra.vectors import WordVector
from ..text.display import Block, Displayed, blocks_of


class Result(Displayed):
    """`program` is the name of a function and what it computes, if the result can be one."""

    def __init__(
        self,
        shown: Sequence[Displayed | Block],
        record: Callable[[], dict[str, Any]],
        program: tuple[str, object] | None = None,
    ) -> None:
        self.shown, self.record, self.program = shown, record, program

    def _blocks(self) -> list[Block]:
        return [
            block for x in self.shown for block in ([x] if isinstance(x, Block) else blocks_of(x))
        ]


def coefficients(vector: WordVector) -> list[dict[str, Any]]:
    return [{"word": word.letters, "coefficient": str(x)} for word, x in vector.items()]
