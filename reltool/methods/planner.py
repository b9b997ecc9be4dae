"""Chooses the method for a question by comparing the methods' predicted costs.

A prediction can be wrong by a factor of ten or more, so a plan is a series of attempts. While
another method is waiting, an attempt is stopped once it has taken somewhat longer than that method
should, and is retried later with a higher limit. The total is then a few times the cost of the best
method alone. See also docs/methods.md.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from reltool.exact import core
from reltool.methods import table, thresholds
from reltool.methods.answer import Aim, Guarantee
from reltool.methods.method import Job, Method, Request
from reltool.runtime.errors import ModelError


class Offer(NamedTuple):
    """A guarantee that a method can give, and its predicted seconds (None if unpredictable)."""

    method: Method
    guarantee: Guarantee
    seconds: float | None

    @property
    def cost(self) -> float:
        return thresholds.UNPREDICTED_SECONDS if self.seconds is None else self.seconds


class Attempt(NamedTuple):
    """One run of an offer, and the reason for it.

    A ``trial`` has a time limit, and reaching that limit is not reported as an error. A ``probe``
    is a short trial that is not expected to succeed.
    """

    offer: Offer
    aim: Aim
    because: str
    trial: bool = False
    probe: bool = False


def plan(job: Job, request: Request, name: str = "auto") -> Iterator[Attempt]:
    """Yield attempts by the named method, or by any for ``"auto"``, to try until one succeeds.

    Offers are priced lazily. There is no attempt if no offer keeps to the aim's limit. Raises
    ``ModelError`` if every method declines the circuit.
    """
    methods, reason = _candidates(job, request, name)
    if (only := _only_offer(methods, job.aim)) is not None:
        attempts: Iterable[Attempt] = [_attempt(only, job.aim)]
    else:
        attempts = _attempts(job, request, methods)
    for attempt in attempts:
        yield attempt._replace(because=reason or attempt.because)
        if name == "auto" and not attempt.probe:
            reason = "the earlier attempts did not give an answer"


def first_choice(job: Job, request: Request, name: str = "auto") -> Attempt:
    """The attempt that is expected to give the answer. The job's aim must allow one."""
    return next(attempt for attempt in plan(job, request, name) if not attempt.probe)


def declines(method: Method, job: Job) -> str:
    """The reason why the method cannot be used for the job, or "" if it can."""
    circuit = job.problem.circuit
    if not job.can_lower_to(method.gates):
        return f"the method {method.name!r} does not know {_unknown_kinds(method, job)}"
    if method.evaluates and not job.may_probe:
        return "probing is needed only for user-defined functions and flows"
    return method.unsuited(circuit)


def offer_of(method: Method, guarantee: Guarantee, job: Job, request: Request) -> Offer:
    if method.cost is None:
        return Offer(method, guarantee, None)
    return Offer(method, guarantee, method.cost(job.aiming(job.aim.at(guarantee)), request))


def in_turn(offers: Iterable[Offer], aim: Aim) -> Iterator[Attempt]:
    """Yield attempts for offers that all meet the aim, cheapest first.

    If the aim prefers an exact answer, exact offers of up to about a second go first. Before a long
    attempt, exact offers that cost only moderately more get a short trial.
    """

    def preferred(offer: Offer) -> bool:
        return aim.prefers_exact and _is_exact_within(offer, thresholds.EXACT_SECONDS)

    waiting = sorted(_worth_trying(list(offers), aim), key=lambda x: (not preferred(x), x.cost))
    yield from _probes(waiting, aim)
    while waiting:
        offer = waiting.pop(0)
        cheapest = min((other.cost for other in waiting), default=math.inf)
        because = (
            "it should be the fastest" if offer.cost <= cheapest else "it is exact and fast enough"
        )
        limit = max(thresholds.PATIENCE * cheapest, thresholds.EXACT_SECONDS)
        if limit >= min(thresholds.LONGEST_TRIAL_SECONDS, aim.limit or math.inf):
            yield _attempt(offer, aim, because)
            continue
        yield _trial(offer, aim, limit, because)
        # Do not retry an offer while its method has another one waiting, which costs no more.
        if not any(other.method is offer.method for other in waiting):
            waiting.append(offer._replace(seconds=thresholds.PATIENCE * max(limit, offer.cost)))
        waiting.sort(key=lambda other: other.cost)


def _probes(offers: list[Offer], aim: Aim) -> Iterator[Attempt]:
    """Short trials of the later offers, if the first is predicted to take long."""
    if not offers or offers[0].cost < thresholds.PROBING_SECONDS:
        return
    first, *later = offers
    limit = min(thresholds.PROBE_SHARE * first.cost, thresholds.EXACT_SECONDS)
    for offer in later:
        is_near = _is_exact_within(offer, thresholds.PROBED_RATIO * first.cost)
        if is_near and offer.method is not first.method:
            yield _trial(offer, aim, limit, "it may be faster than predicted")._replace(probe=True)


def _candidates(job: Job, request: Request, name: str) -> tuple[list[Method], str]:
    """The methods to ask for an offer, and the reason if there is no choice among them."""
    circuit = job.problem.circuit
    if name != "auto":
        method = table.named(name, request.question)
        if method.native:
            core.require(f"the method {name!r}")
        if not job.can_lower_to(method.gates):
            raise ModelError(f"the method {name!r} does not know {_unknown_kinds(method, job)}")
        return [method], "it was requested"
    if not circuit.monotone:
        core.require("a system with NOT gates")
    native = core.usable()
    able = [
        method
        for method in table.answering(request.question)
        if (method.cost is not None if native else method.stands_in)
        and any(guarantee <= job.aim.weakest for guarantee in _guarantees(method, job.aim))
    ]
    reasons = [declines(method, job) for method in able]
    methods = [method for method, reason in zip(able, reasons, strict=True) if not reason]
    if not methods:
        raise ModelError(
            f"no method for the {request.question} knows {_unknown_kinds(able[0], job)}"
        )
    if not native:
        return methods[:1], "the native core is missing"
    if job.is_probed and len(methods) == 1:
        return methods, "no other method supports a user-defined function"
    if not circuit.monotone:
        return methods, "no other method supports NOT gates"
    return methods, next(filter(None, reasons), "") if len(methods) == 1 else ""


def _only_offer(methods: list[Method], aim: Aim) -> Offer | None:
    """The only possible offer, if there is just one and no limit. It need not be priced."""
    if len(methods) > 1 or aim.limit:
        return None
    guarantees = _guarantees(methods[0], aim)
    is_only = len(guarantees) == 1 or not aim.prefers_exact or methods[0].evaluates
    return Offer(methods[0], guarantees[0], None) if is_only else None


def _guarantees(method: Method, aim: Aim) -> list[Guarantee]:
    """The method's guarantees that the aim allows, weakest first."""
    allowed = (g for g in method.guarantees if aim.allows_error or g is not Guarantee.TOLERANCE)
    return sorted(allowed, reverse=True)


def _attempts(job: Job, request: Request, methods: list[Method]) -> Iterator[Attempt]:
    aim, offers = job.aim, []
    for slow in (False, True):
        for method in methods:
            if method.slow_to_price is slow:
                offers += _offers(method, job, request)
        if not slow and (first := _outright(offers, aim, request)) is not None:
            yield first
            offers.remove(first.offer)
    yield from in_turn([x for x in offers if x.guarantee <= Guarantee.TOLERANCE], aim)
    # Simulation goes before bounds, because its result includes the bounds.
    for offer in sorted(offers, key=lambda offer: -offer.guarantee):
        if offer.guarantee > Guarantee.TOLERANCE:
            yield _attempt(offer, aim, "no method can meet the tolerance")


def _offers(method: Method, job: Job, request: Request) -> list[Offer]:
    """The method's weakest allowed offer, and its exact offer too if both are fast."""
    weakest, *stronger = _guarantees(method, job.aim)
    offers = [offer_of(method, weakest, job, request)]
    if job.aim.prefers_exact and offers[0].cost <= thresholds.EXACT_SECONDS:
        priced = (offer_of(method, guarantee, job, request) for guarantee in stronger)
        offers += [offer for offer in priced if offer.cost <= thresholds.EXACT_SECONDS]
    return offers


def _outright(offers: list[Offer], aim: Aim, request: Request) -> Attempt | None:
    """An attempt to make at once, with no time limit and without pricing the slower methods."""
    wants_exact = aim.prefers_exact or not aim.allows_error
    wants_fractions = (
        wants_exact and request.probabilities is not None and request.probabilities.exact
    )
    for offer in sorted(offers, key=lambda offer: offer.cost):
        if _is_exact_within(offer, thresholds.QUICK_SECONDS):
            return _attempt(offer, aim, "it is very fast for this system")
        if wants_fractions and offer.method.keeps_fractions and not _is_hopeless(offer, True):
            return _attempt(offer, aim, "no other method keeps fractions exact")
    return None


def _worth_trying(offers: list[Offer], aim: Aim) -> list[Offer]:
    """Drop hopeless offers. Without a limit one is kept, so that its error names the cause."""
    if aim.limit:
        return [
            x for x in offers if x.guarantee > Guarantee.EXACT or _is_exact_within(x, aim.limit)
        ]
    hopeful = [offer for offer in offers if not _is_hopeless(offer, not aim.allows_error)]
    return hopeful or sorted(offers, key=lambda offer: offer.cost)[:1]


def _is_exact_within(offer: Offer, seconds: float) -> bool:
    predicted = offer.seconds is not None and offer.seconds <= seconds
    return offer.guarantee is Guarantee.EXACT and predicted


def _is_hopeless(offer: Offer, only_exact: bool) -> bool:
    """A method with a tolerance is worth trying at any finite cost: its error gives bounds."""
    if Guarantee.TOLERANCE in offer.method.guarantees:
        return offer.cost == math.inf
    most = thresholds.HOPELESS_SECONDS_IF_EXACT if only_exact else thresholds.HOPELESS_SECONDS
    return offer.cost > most


def _unknown_kinds(method: Method, job: Job) -> str:
    names = sorted(kind.__name__ for kind in job.problem.circuit.kinds - method.gates)
    return f"gates of the kind {' or '.join(names)}"


def _attempt(offer: Offer, aim: Aim, because: str = "") -> Attempt:
    return Attempt(offer, aim.at(offer.guarantee), because)


def _trial(offer: Offer, aim: Aim, limit: float, because: str) -> Attempt:
    return Attempt(offer, aim._replace(limit=limit).at(offer.guarantee), because, trial=True)
