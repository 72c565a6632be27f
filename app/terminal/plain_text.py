"""A rich console on which users' text stays text."""

from collections.abc import Iterable
from typing import Any, TextIO

from rich.console import Console, ConsoleOptions, RenderableType
from rich.segment import Segment

from virialab.core.text import inert
from virialab.terminal.screen import unfiltered


class TextConsole(Console):
    """It reads no markup, and the only escape codes that it writes are those of its own styles."""

    def __init__(self, file: TextIO, **options: Any) -> None:
        super().__init__(file=unfiltered(file), markup=False, highlight=False, emoji=False, **options)

    def render(self, renderable: RenderableType, options: ConsoleOptions | None = None) -> Iterable[Segment]:
        for segment in super().render(renderable, options):
            yield segment if segment.control else Segment(inert(segment.text), segment.style)
