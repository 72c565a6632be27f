"""What the page says in words: the state of the run, what needs a person, and what happened lately."""

from dataclasses import dataclass
from datetime import datetime

from virialab.core.system import as_argument
from virialab.core.units import in_words
from virialab.live.following import Follower
from virialab.live.questions import wording
from virialab.records.log.ending import SafeState
from virialab.records.log.file import LOG_NAME, Record, moment
from virialab.records.log.kinds import Steer
from virialab.records.requests import request_in_words

_POINT_NAMES = {"point": "point", "comparison": "point", "stage": "stage", "ratio": "pressure"}
_COUNTED_FROM_ZERO = ("point", "comparison")
_LONGEST_REQUEST = 160


@dataclass(frozen=True)
class Notice:
    """`tone` is alarm, prompt, warning, running or finished."""

    tone: str
    title: str
    text: str
    # How to go on: from a terminal, and from a page that can steer.
    command: str = ""
    button: str = ""
    # Whether it repeats the question that such a page puts itself.
    is_question: bool = False


def _request(record: Steer) -> str:
    """Cut short, since the log and the report have the whole of a long note."""
    text = " ".join(request_in_words(record).split())
    return text if len(text) <= _LONGEST_REQUEST else f"{text[:_LONGEST_REQUEST]}…"


def _activity(follower: Follower) -> str:
    current, recorded = follower.progress.current, follower.state.recorded
    if current is None:
        return "Checking the valves and emptying the bench." if follower.state.leftovers else "Between steps."
    text = f"{current['step'][:1].upper()}{current['step'][1:]}"
    if current["attempt"] > 1:
        text += f", attempt {current['attempt']}"
    if recorded and (name := _POINT_NAMES.get(recorded["role"])):
        text += f": {name} {recorded['point'] + (recorded['role'] in _COUNTED_FROM_ZERO)} recorded"
    return text


def _running(follower: Follower) -> list[Notice]:
    progress, campaign = follower.progress, follower.campaign
    silence = (follower.now - progress.last_time).total_seconds()
    if prompt := progress.prompt:
        is_simulated = bool(progress.opening.get("simulated_operator"))
        who = "the simulated operator" if is_simulated else "the operator"
        waited = (follower.now - moment(prompt)).total_seconds()
        asked = f" Asked {in_words(waited)} ago." if waited >= 60 else ""
        found = [
            Notice(
                "prompt", f"Waiting for {who}", wording(prompt["text"]) + asked, is_question=not is_simulated
            )
        ]
    elif progress.paused and progress.pause:
        text, command = (
            f"{_request(progress.pause)}. The bench is empty.",
            f"virialab continue {as_argument(follower.run)}",
        )
        found = [Notice("prompt", "Paused", text, f"To go on: {command}", "To go on, press Continue.")]
    elif progress.idle and follower.now < datetime.fromisoformat(progress.idle["until"]):
        found = [
            Notice("running", "Running", f"{_activity(follower)}. {progress.idle['text'].partition(',')[0]}.")
        ]
    elif silence > 2 * max(campaign.checks.leak_hold, campaign.settling.interval, 300.0):
        text = f"Nothing has been logged for {in_words(silence)}, though the program is alive. Look at it."
        found = [Notice("alarm", "Silent", text)]
    else:
        found = [Notice("running", "Running", _activity(follower))]
    if progress.pause and not progress.paused:
        found.append(Notice("warning", "Pausing", f"{_request(progress.pause)}. The bench is emptied first."))
    if spoilt := follower.state.spoilt:
        found.append(Notice("warning", f"Repeating {spoilt['step']}", spoilt["reason"]))
    return found


def _stopped(follower: Follower) -> Notice:
    end, run = follower.progress.end, follower.run
    resume = f"On the bench's computer, continue with: virialab resume {as_argument(run)}"
    if end is None or SafeState.at(end).may_hold_gas:
        resume += f" (or only empty the bench, with virialab empty {as_argument(run)})"
    if end is None:
        cause = "The log has no final record, and no program on this computer holds the run."
        return Notice("alarm", "Interrupted", f"{cause} VALVES MAY BE OPEN. {SafeState(False)} {resume}")
    left = SafeState.at(end)
    if end["status"] == "finished":
        tone = "alarm" if not left.confirmed else "warning" if left.holds_gas else "finished"
        return Notice(tone, "Finished", f"The run ended as planned. {left}")
    tone = "warning" if left.confirmed and end["status"] == "interrupted" else "alarm"
    return Notice(tone, end["status"].capitalize(), f"{end['reason']} {left} {resume}")


def notices(follower: Follower) -> list[Notice]:
    """The most urgent first; never empty."""
    progress = follower.progress
    orders = [Notice("alarm", "Do this now", order) for order in progress.orders]
    found = [Notice("alarm", "Alarm", alarm) for alarm in reversed(progress.alarms)]
    found += [*orders, *_running(follower)] if follower.status == "running" else [_stopped(follower), *orders]
    if damage := [each for each in progress.damage if not each.torn]:
        more = f", and {len(damage) - 1} more" if len(damage) > 1 else ""
        text = f"{LOG_NAME}, line {damage[0].line}: {damage[0].message}{more}."
        found.append(Notice("warning", "Damaged log", text))
    return found


def event_line(record: Record) -> Notice:
    """Titled with its time."""
    match record["kind"]:
        case "event":
            tone, text = record["level"], record["message"]
        case "step" if record["status"] == "done":
            tone, text = "running", f"{record['step']} done"
        case "step":
            tone, text = "warning", f"{record['step']} {record['status']}: {record['reason']}"
        case "steer":
            tone, text = "running", _request(record)
        case "end":
            tone, text = (
                "finished" if record["status"] == "finished" else "warning",
                f"run {record['status']}",
            )
        case kind:
            tone, text = "running", "run resumed" if kind == "resume" else "run started"
    return Notice(tone, f"{moment(record):%d %b %H:%M}", text)
