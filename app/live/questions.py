"""The open prompt as the control page puts it: its text, the fields to type in, and how to confirm it."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from virialab.core.tasks import ENTER_ACCEPTS, READ_BACK
from virialab.records.log.kinds import Prompt
from virialab.records.log.progress import Progress

_HINTS = {
    "task": "Press Answer once it is done.",
    "numbers": "A comma or a point marks the decimals.",
    "read-back": "Compare it with the display.",
    "yes-no": "",
    "words": "",
}


def wording(text: str) -> str:
    """A prompt's text without the keys of a terminal."""
    text = text.replace(ENTER_ACCEPTS, "confirm it").replace(", with spaces between:", ":")
    return text.replace("If not, type stop.", "If not, stop the run.")


def _is_number(task: Mapping[str, Any]) -> bool:
    return "unit" in task["details"] and task["action"].startswith("read_")


def _labels(readings: Sequence[Mapping[str, Any]]) -> list[str]:
    """Such as "Cell A, pF (2 of 3)"."""
    names = []
    for reading in readings:
        details = reading["details"]
        sensor = reading["action"].removeprefix("read_").replace("_", " ").capitalize()
        source = f"Cell {details['cell']}" if "cell" in details else sensor
        names.append(f"{source}, {details['unit']}" if details["unit"] else source)
    totals, seen, labels = Counter(names), Counter[str](), []
    for name in names:
        seen[name] += 1
        labels.append(f"{name} ({seen[name]} of {totals[name]})" if totals[name] > 1 else name)
    return labels


def _form(prompt: Prompt) -> tuple[str, list[str]]:
    """The kind of answer that is wanted, and a label for each field."""
    if prompt["action"] == READ_BACK:
        return "read-back", [
            f"If it is wrong, the right value in {prompt['details'].get('unit') or 'figures'}"
        ]
    if prompt["action"] == "read_piston":
        return "yes-no", []
    if readings := [task for task in prompt["details"].get("parts", [prompt]) if _is_number(task)]:
        return "numbers", _labels(readings)
    # Logs of earlier releases have no `typed`.
    is_typed = prompt.get("typed", prompt["action"] in ("list_valves", "read_bath_unit"))
    return ("words", ["Your answer"]) if is_typed else ("task", [])


def question(prompt: Prompt, progress: Progress) -> dict[str, Any]:
    """What control.js shows of the open prompt."""
    kind, fields = _form(prompt)
    count = f"Question {progress.times_asked.total()}"
    if progress.current:
        count += f" of {progress.current['step']}"
    if (times := progress.times_asked[prompt["text"]]) > 1:
        count += f" · asked {times} times so far"
    return {
        "text": wording(prompt["text"]),
        "count": count,
        "kind": kind,
        "fields": fields,
        "hint": _HINTS[kind],
        "display": progress.display,
    }
