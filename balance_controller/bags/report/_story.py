"""A few plain sentences on a run: what happened, which limit came first, and what to try."""

import math
from collections.abc import Sequence

import numpy as np

from balance_controller.bags.report import _causes as causes
from balance_controller.bags.report._body_story import tell_body
from balance_controller.bags.report._causes import Cause
from balance_controller.bags.report._findings import Findings
from balance_controller.bags.report._incident import Batch
from balance_controller.bags.report._response import Push, Response
from balance_controller.bags.report._words import Story, advised, pushed, reached
from balance_controller.control import Status

_RESPITE = 1.0  # s in control that end an incident; a push has done its work in this time too
_SAME_EVENT = 0.15  # s after a loss in which a fault is still its cause
_HOPELESS = 0.9  # a stance that takes less of a push would have failed without any fault
_AFTERMATH = 0.4  # s after a loss in which the robot still moves as the model says
_NOTICED = 0.5  # s after a loss in which a wrong input is noticed, or a limit still matters
_MAX_LIMITS = 3


@np.errstate(all="ignore")  # a bag can hold any number
def tell(findings: Findings) -> Story:
    """Explain the fall, or else the last loss of capturability, a fault or the fastest motion."""
    chosen = findings.incidents.chosen()
    if chosen is None:
        return Story([])
    clip, obeyed = chosen.whole(), findings.obeyed
    if findings.body:
        return tell_body(findings, clip, chosen.time)
    onset, loss = _onset(clip, chosen.time)
    anchor = onset if loss is None else loss
    since = max(onset - _RESPITE, float(clip.columns["time"][0]))
    faults = list(causes.input_faults(clip, since, anchor, findings.reasons()))
    faults += causes.contact_faults(clip, since, anchor)
    faults = [fault for fault in faults if fault.time <= anchor + _NOTICED]
    wrong = min((f.time for f in faults if f.kind == "wrong input"), default=math.inf)
    response = Response(clip, min(anchor + _AFTERMATH, wrong), obeyed=obeyed and wrong == math.inf)
    push = response.push(since, anchor)
    if push is None and response.late:  # the swings may have grown for long
        push = response.push(-math.inf, anchor)
    if response.known and obeyed and wrong == math.inf and loss is not None:
        faults += causes.force_faults(clip, response, since)
    limits = _limits(findings, clip, push.start if push else since, anchor)
    share = causes.bearable(clip, push) if push and loss is not None and wrong == math.inf else None
    hopeless = share is not None and share < _HOPELESS
    # What follows the loss is its effect. Only a wrong input takes time to be noticed.
    latest = anchor + _SAME_EVENT * (not hopeless)
    faults = [fault for fault in faults if fault.time <= latest or fault.kind == "wrong input"]

    sentences = [_opening(clip, push, response, anchor, faults, lost=loss is not None)]
    if push and share is not None:
        largest = share * float(np.linalg.norm(push.change))
        sentences.append(
            "The stance could take that without a step."
            if share == 1.0
            else f"Without a step the stance could take {largest:.2f} m/s that way."
        )
    sentences += [_fault(fault, since) for fault in faults[:2]]
    if limits and (push or faults or loss is not None):
        sentences.append(reached(limits))
    sentences += _ending(findings, clip, chosen.time, loss)
    saved = findings.incidents.fall is None and findings.last_status is Status.OK
    if not faults and (loss is None or (saved and push)):
        return Story(sentences)
    if loss is not None and not obeyed:
        sentences.append(
            "The bag holds no commands, so these are the limits that this controller would have "
            "reached; the data cannot tell what the robot was commanded."
        )
    limits = [limit for limit in limits if limit.kind == "reach"] + limits
    blamed = limits + faults if hopeless else faults + limits
    if not blamed or not (faults or push):
        return Story([*sentences, _what_to_record(findings, response)])
    return advised(sentences, blamed[0])


def _onset(clip: Batch, time: float) -> tuple[float, float | None]:
    """Return when the trouble at `time` began, and when it first cost the capturability."""
    times, status = clip.columns["time"], clip.columns["status"]
    fine = (status == Status.OK) | (status == Status.WAITING)
    earlier = times[~fine & (times < time)]
    for moment in earlier[::-1]:
        if time - moment > _RESPITE:
            break
        time = float(moment)
    row = causes.first(clip.columns, status == Status.NOT_CAPTURABLE, time)
    return time, None if row is None else float(times[row])


def _limits(findings: Findings, clip: Batch, since: float, loss: float) -> list[Cause]:
    found = [limit for limit in causes.limits(clip, since) if limit.time <= loss + _NOTICED]
    by_kind: dict[str, Cause] = {}
    for limit in sorted(found, key=lambda limit: limit.time):
        by_kind.setdefault(limit.kind, limit)
    found = list(by_kind.values())[:_MAX_LIMITS]
    landings = [mark for mark in findings.steps.touchdowns if mark.time > loss]
    if landings and findings.incidents.fall is not None:
        found += filter(None, [causes.short_step(clip, landings[0])])
    return found


def _opening(
    clip: Batch,
    push: Push | None,
    response: Response,
    anchor: float,
    faults: Sequence[Cause],
    *,
    lost: bool,
) -> str:
    if push:
        return pushed(push)
    if not response.known:
        return "The bag holds too few CoM states to tell whether the robot was pushed."
    if not lost or faults:
        return "No push shows in the data."
    if not (clip.columns["status"][clip.columns["time"] < anchor] == Status.OK).any():
        return "The state was not capturable from the start, so the data cannot tell why."
    return "The data cannot tell what set it off: it shows no push, and no late or wrong input."


def _fault(fault: Cause, since: float) -> str:
    early = fault.time <= since + _SAME_EVENT
    when = f"From {since:.2f} s or before" if early else f"At {fault.time:.2f} s"
    return f"{when}, {fault.words}."


def _ending(findings: Findings, clip: Batch, latest: float, loss: float | None) -> list[str]:
    ticks, fall = clip.columns, findings.incidents.fall
    if loss is None:
        return [] if fall is None else [f"The robot fell at {fall:.2f} s."]
    end = ticks["time"][-1] if fall is None else fall
    chosen, landed = (
        [mark.time for mark in marks if loss <= mark.time <= end]
        for marks in (findings.steps.footholds, findings.steps.touchdowns)
    )
    if landed:
        step = f"a foot landed at {landed[0]:.2f} s"
        step += f", and {len(landed) - 1} more after it" * (len(landed) > 1)
    else:
        step = f"a foothold was chosen at {chosen[0]:.2f} s, but " if chosen else ""
        step += "no foot landed"
    regained = causes.first(ticks, ticks["status"] == Status.OK, latest)
    if fall is not None:
        outcome = f"The robot fell at {fall:.2f} s."
    elif regained is not None:
        outcome = f"It was capturable again at {ticks['time'][regained]:.2f} s."
    elif findings.last_status is Status.OK:
        outcome = "It was capturable again later."
    else:
        outcome = "The data does not show whether the robot fell."
    return [f"A step was needed from {loss:.2f} s; {step}.", outcome]


def _what_to_record(findings: Findings, response: Response) -> str:
    if not response.known or not findings.obeyed:
        return "What to try: record the CoM state, the contact and the commands together."
    return "What to try: start the recording earlier, and check the parameters against the robot."
