# Generated from the protos by python/generate.py. Do not edit.
"""A class for each message that an answer can hold."""

from __future__ import annotations

from datetime import datetime
from typing import Literal

from crosscut._documents import Map, Report
from crosscut._result import MaybeNone, Result, Rows

Better = Literal["BETTER_UNSPECIFIED", "BETTER_FIRST", "BETTER_SECOND", "BETTER_EQUAL", "BETTER_UNDECIDED"]
Decision = Literal["DECISION_UNSPECIFIED", "DECISION_ADMIT", "DECISION_REFUSE", "DECISION_UNDECIDED"]
DesignGoal = Literal["DESIGN_GOAL_UNSPECIFIED", "DESIGN_GOAL_ALL_TERMINAL", "DESIGN_GOAL_WORST_PAIR",
    "DESIGN_GOAL_MIN_CUTS", "DESIGN_GOAL_PAIR_CUTS", "DESIGN_GOAL_SPANNING_TREES", "DESIGN_GOAL_DIAMETER"]
Dominance = Literal["DOMINANCE_UNSPECIFIED", "DOMINANCE_COEFFICIENTS", "DOMINANCE_PARTIAL_SUMS",
    "DOMINANCE_NO_CROSSOVER"]
DriftKind = Literal["DRIFT_KIND_UNSPECIFIED", "DRIFT_KIND_ROUTER_NOT_UP", "DRIFT_KIND_ROUTER_NOT_IN_INVENTORY",
    "DRIFT_KIND_OVERLOAD_SET", "DRIFT_KIND_OVERLOAD_CLEARED", "DRIFT_KIND_LINK_NOT_UP", "DRIFT_KIND_ROUTE_ASSUMED",
    "DRIFT_KIND_METRIC_DIFFERS", "DRIFT_KIND_CAPACITY_DIFFERS"]
Existence = Literal["EXISTENCE_UNSPECIFIED", "EXISTENCE_FOUND", "EXISTENCE_IMPOSSIBLE"]
FittedFigure = Literal["FITTED_FIGURE_UNSPECIFIED", "FITTED_FIGURE_FAILURES_PER_YEAR", "FITTED_FIGURE_MTTR_HOURS"]
FormulaKind = Literal["FORMULA_KIND_UNSPECIFIED", "FORMULA_KIND_EXACT", "FORMULA_KIND_LOWER_BOUND",
    "FORMULA_KIND_APPROXIMATE"]
FormulaScope = Literal["FORMULA_SCOPE_UNSPECIFIED", "FORMULA_SCOPE_ALL_TERMINAL", "FORMULA_SCOPE_WORST_PAIR",
    "FORMULA_SCOPE_LINKS", "FORMULA_SCOPE_ALL_HOSTS", "FORMULA_SCOPE_TWO_HOSTS"]
GuaranteeKind = Literal["GUARANTEE_KIND_UNSPECIFIED", "GUARANTEE_KIND_EXACT", "GUARANTEE_KIND_RELATIVE",
    "GUARANTEE_KIND_ABSOLUTE"]
JobState = Literal["JOB_STATE_UNSPECIFIED", "JOB_STATE_QUEUED", "JOB_STATE_RUNNING", "JOB_STATE_SUCCEEDED",
    "JOB_STATE_FAILED", "JOB_STATE_CANCELLED"]
LedgerChange = Literal["LEDGER_CHANGE_UNSPECIFIED", "LEDGER_CHANGE_CREATED", "LEDGER_CHANGE_ADMITTED",
    "LEDGER_CHANGE_HELD", "LEDGER_CHANGE_CONFIRMED", "LEDGER_CHANGE_CHANGED", "LEDGER_CHANGE_RELEASED",
    "LEDGER_CHANGE_LAPSED", "LEDGER_CHANGE_NETWORK_REPLACED", "LEDGER_CHANGE_REDRAWN"]
Method = Literal["METHOD_UNSPECIFIED", "METHOD_CLOSED_FORM", "METHOD_SWEEP", "METHOD_ENUMERATION", "METHOD_SAMPLING",
    "METHOD_POLYNOMIAL", "METHOD_BOUNDS", "METHOD_MARKOV_CHAIN"]
Metrics = Literal["METRICS_UNSPECIFIED", "METRICS_HOPS", "METRICS_KM", "METRICS_INVERSE_CAPACITY"]
PolynomialMethod = Literal["POLYNOMIAL_METHOD_UNSPECIFIED", "POLYNOMIAL_METHOD_ENUMERATE", "POLYNOMIAL_METHOD_MIXED",
    "POLYNOMIAL_METHOD_MIXED_KK", "POLYNOMIAL_METHOD_MIXED_SAMPLE", "POLYNOMIAL_METHOD_ABSOLUTE",
    "POLYNOMIAL_METHOD_SWEEP", "POLYNOMIAL_METHOD_ADAPTIVE"]
Promise = Literal["PROMISE_UNSPECIFIED", "PROMISE_MEETS", "PROMISE_MISSES", "PROMISE_UNDECIDED"]
Remedy = Literal["REMEDY_UNSPECIFIED", "REMEDY_NEW_FIBRE", "REMEDY_PROTECTION", "REMEDY_SHORTER_PATHS",
    "REMEDY_OTHER_PATHS", "REMEDY_MORE_STATES", "REMEDY_SECOND_END", "REMEDY_TRANSIT_ROUTERS", "REMEDY_LINK_EQUIPMENT",
    "REMEDY_OPEN_DRAINED"]
RiskKind = Literal["RISK_KIND_UNSPECIFIED", "RISK_KIND_FIBRE", "RISK_KIND_NODE", "RISK_KIND_GROUP", "RISK_KIND_ROUTER",
    "RISK_KIND_LINK"]
UnservedCause = Literal["UNSERVED_CAUSE_UNSPECIFIED", "UNSERVED_CAUSE_NO_PATH", "UNSERVED_CAUSE_CONGESTION",
    "UNSERVED_CAUSE_DELAY"]
Verdict = Literal["VERDICT_UNSPECIFIED", "VERDICT_MET", "VERDICT_NOT_MET", "VERDICT_UNDECIDED"]


class Accuracy(Result):
    """What is asked of a method that samples."""

    epsilon: float | None
    """The error allowed, relative unless the method says otherwise. From 1e-6 to below 1. Default: 0.01."""
    delta: float | None
    """The chance allowed of a larger error. From 1e-15 to below 1. Default: 0.01."""
    seed: int | None
    """The same request and seed give the same answer. Default: 0, or any seed of a cached estimate."""


class Admission(Result):
    """How a slice would fare, on the best paths that were found."""

    decision: Decision
    """Sell it only on DECISION_ADMIT."""
    connections: Rows[Connection]
    """Its connections, in their own order."""
    pushed: Rows[PushedDemand]
    """The demands that it would push past their targets, or might, the worst first."""
    pushed_count: int
    """How many those are, listed or not."""
    binding: Binding | MaybeNone
    """Unless it is admitted: what stands in the way. Absent if that is only too few states."""
    lower_rate: SliceRequest | MaybeNone
    """Unless it is admitted: the slice at the highest rates, all cut by one factor, that are shown to keep every
    promise. It can be sent back as it is."""
    lower_availability: SliceRequest | MaybeNone
    """The same at its full rates, with the highest availabilities that would be."""
    not_judged: tuple[str, ...]
    """The objectives in the request that the decision says nothing about, such as delay variation."""
    notes: tuple[str, ...]
    """How the request was understood, where it could be read otherwise."""


class AdmitSlicesResponse(Result):
    """The answers."""

    results: Rows[SliceResult]
    """One for each slice, in order."""
    stored: StoredIds | MaybeNone
    """Where the traffic with the admitted slices was stored, if that was asked for."""
    network: Network | MaybeNone
    """The network with that traffic, if it was asked for."""
    cached: bool
    """Whether the network's states came from the cache."""
    states: int
    """How many states those are."""
    already_missing: int
    """The demands that surely miss their targets without any of the slices."""
    warnings: tuple[str, ...]
    """What was not judged, or was left out."""
    assumptions: tuple[str, ...]
    """What the answer takes for granted, beyond the network's own data."""


class AlikeRisks(Result):
    """Risks that take down the same routes."""

    any_of: Rows[Risk]
    """The likeliest eight, or all of them."""
    count: int
    """How many there are, listed or not."""


class AugmentResponse(Result):
    """The new links."""

    plan: Plan | MaybeNone
    """The result."""
    assumptions: tuple[str, ...]
    """What the answer takes for granted, beyond the network's own data."""


class BackupRoute(Result):
    """A further route of a link."""

    fibres: tuple[str, ...]
    """Fibres from a to b, none twice. At least one."""
    return_fibres: tuple[str, ...]
    """Fibres from b back to a, if they are others."""


class BestTree(Result):
    """A maximal protecting spanning tree."""

    probability: float
    """The probability that all its fibres are up."""
    bound: float
    """No tree has a larger probability."""
    factor: float
    """Its -ln(probability) is at most this many times the best one's."""
    proved_optimal: bool
    """Whether it is proved to be the best."""
    links: Rows[LogicalLink]
    """Its links, each with the route that it would take."""
    fibres: tuple[str, ...]
    """The fibres of those routes: a Steiner tree on the routers' sites."""


class BeyondHelp(Result):
    """A demand that misses its target whatever the capacities."""

    demand: DemandAvailability | MaybeNone
    """How it fares with unlimited capacity, and the failures to blame."""
    remedy: Remedy
    """What could help it."""
    advice: str
    """The same for people, with the command."""


class Binding(Result):
    """The first thing to give way."""

    demand: str
    """The demand that misses its target."""
    cause: UnservedCause
    """Why."""
    link: str
    """For congestion: the overloaded link, or the first of its bundle."""
    down: Rows[Risk]
    """The risks that are down when it happens. Empty if it happens as the network stands."""


class Bottleneck(Result):
    """A few links whose loss parts the routers."""

    routers: tuple[str, ...]
    """The routers on its smaller side."""
    links: tuple[str, ...]
    """Its links."""
    forced_cuts: int
    """The cuts of the bound's size that it adds to the physical ones, on any routes."""
    forced_unreliability: float
    """About what it adds to the unreliability, on any routes."""
    remedy: LogicalLink | MaybeNone
    """The best new link across it, with its route and no id. Only the worst five have one."""


class BrokenPromise(Result):
    """A promise that a new network does not keep, or cannot be shown to."""

    id: str
    """The demand's or connection's name."""
    slice_id: str
    """Its slice. Empty for the base traffic."""
    availability: float | None
    """The availability that it is promised. With none, it is unserved while nothing fails."""
    before: Estimate | MaybeNone
    """Its unavailability on the ledger's network. Absent for a new demand."""
    after: Estimate | MaybeNone
    """The same on the new one."""
    verdict: Promise
    """Against its target, on the new one."""


class Bundle(Result):
    """Links between the same two routers that are all down when too few of them are up."""

    id: str
    """Its name."""
    links: tuple[str, ...]
    """Its links. At least one. No link is in two bundles."""
    min_links: int | None
    """The fewest that must be up: from 1 to all. Default: 1."""


class CancelJobResponse(Result):
    """The job has ended."""

    job: Job | MaybeNone
    """The job: cancelled, unless it had ended before."""


class CandidateResult(Result):
    """What came of one slice."""

    id: str
    """The candidate's id."""
    evaluation: EvaluateSliceResponse | MaybeNone
    """Its evaluation."""
    error: ErrorReport | MaybeNone
    """Why it has none."""


class CheckCalendarResponse(Result):
    """What some planned works do."""

    clashes: Rows[Clash]
    """The spans of time in which works together do what none of them does alone, in the order of time."""
    windows: Rows[WorkWindow]
    """Every window that was judged, in the order of their starts."""
    harmful_count: int
    """How many of them do harm by themselves."""
    already: WorkHarm | MaybeNone
    """What is wrong with no work under way. No other harm repeats it."""
    demand_count: int
    """How many demands were judged. With none, only whether routers stay joined was."""
    works: WorkCounts | MaybeNone
    """What became of the rows and notices."""
    warnings: tuple[str, ...]
    """What was assumed of the network."""
    calendar_notices: Rows[Notice]
    """What the readers of calendar_content and circuit_content dropped or assumed."""
    assumptions: tuple[str, ...]
    """What the answer takes for granted, beyond the network's own data."""


class CheckedContract(Result):
    """How one contract fares on the new capacities."""

    id: str
    """Its name."""
    availability: float
    """The availability that it is promised."""
    breach: Estimate | MaybeNone
    """Its chance of a breach, only so narrow as it took to hold it against the limit."""


class CheckedDemand(Result):
    """How one demand fares on the new capacities."""

    id: str
    """Its name."""
    availability: float
    """The availability that it was sized for."""
    unavailability: Estimate | MaybeNone
    """The probability that it is unserved."""


class CirculantCandidate(Result):
    """A circulant with its verified reliability."""

    _counts = ('spanning_trees',)
    jumps: tuple[int, ...]
    """Its jumps, in rising order."""
    spanning_trees: int | None
    """The number of its spanning trees."""
    diameter: int
    """The most hops between two nodes."""
    min_cut_count: int
    """The number of its smallest cuts."""
    super_lambda: bool
    """Whether each of those isolates a node."""
    verified: Connectedness | MaybeNone
    """Of all nodes or of the worst pair, as the goal says."""


class Clash(Result):
    """Works that are dangerous together."""

    start_time: datetime | None
    """From when."""
    end_time: datetime | None
    """Until when."""
    hours: float
    """How long that is."""
    works: tuple[str, ...]
    """Works that are enough to do all this harm, each by its provider and id."""
    windows: tuple[int, ...]
    """The positions of their windows in the response's list, from 0."""
    other_works: tuple[str, ...]
    """The other works that are under way. One may do the same as one of the first."""
    harm: WorkHarm | MaybeNone
    """What none of them does alone."""


class Coefficient(Result):
    """The number of cuts with so many failed fibres and nodes."""

    _counts = ('count', 'lower', 'upper')
    fibres: int
    """Failed fibres."""
    nodes: int
    """Failed nodes."""
    count: int | None
    """The count."""
    exact: bool
    """Whether the count is exact."""
    lower: int | None
    """The count is no less. Empty if it is exact."""
    upper: int | None
    """The count is no more. Empty if it is exact."""


class ColumnReading(Result):
    """How a column or an attribute was understood."""

    header: str
    """Its header."""
    role: str
    """What it was read as, for people. Empty if it was ignored."""
    units: tuple[str, ...]
    """The units in which its numbers were read."""
    samples: tuple[str, ...]
    """If it was ignored: its first few distinct values."""


class CompareRoutingsResponse(Result):
    """Two routings side by side."""

    _counts = ('first_cut_vector', 'second_cut_vector')
    crossovers: tuple[float, ...]
    """Each p between 0 and 1 at which the better routing changes. Empty unless exact."""
    ranges: Rows[ProbabilityRange]
    """Verdicts that cover p from 0 to 1."""
    low: Regime | MaybeNone
    """Lexicographic order, which decides at small p."""
    high: Regime | MaybeNone
    """Colexicographic order, which decides at large p."""
    dominant: Better
    """The routing that is no worse at any p; unspecified if none is known to be."""
    dominance: Dominance
    """What shows that."""
    exact: bool
    """Whether both cut vectors are whole and exact."""
    confidence: float
    """The probability that all verdicts from the cut vectors hold. Each difference has its own."""
    first_cut_vector: tuple[int, ...]
    """The cut vector of the first."""
    second_cut_vector: tuple[int, ...]
    """The cut vector of the second."""
    only_small_cuts: bool
    """Whether the cut vectors are only their exact start, because the networks are large or time ran out. The ranges
    are then undecided past low.guaranteed_to, and crossovers are not sought."""
    under_failure_data: Difference | MaybeNone
    """The difference under the failure data. Absent unless both networks have it."""
    at_probabilities: Rows[Difference]
    """The difference at each probability asked for."""
    warnings: tuple[str, ...]
    """What was left out."""
    assumptions: tuple[str, ...]
    """What the answer takes for granted, beyond the network's own data."""


class ConfirmSliceResponse(Result):
    """The slice lasts until it is released."""

    revision: int
    """The ledger's revision after the call."""


class Connectedness(Result):
    """The probabilities of being cut and of staying connected, each with its own digits."""

    unreliability: Estimate | MaybeNone
    """The probability of a cut."""
    reliability: Estimate | MaybeNone
    """The probability of none."""
    accuracy_met: bool
    """Whether both values are within epsilon of everything between their bounds."""
    worst_pair: NodePair | MaybeNone
    """The worst pair, if these are its figures. Under sampling it is the pair that seemed worst, and the bounds hold
    for whichever is."""


class Connection(Result):
    """One connection of a slice."""

    demand: Demand | MaybeNone
    """As it would join the traffic. If it has paths, it must be pinned to them."""
    unavailability: Estimate | MaybeNone
    """The probability that it is unserved."""
    verdict: Promise
    """Against its target."""
    breach: Estimate | MaybeNone
    """With max_breach: its chance of a breach, only so narrow as it took to hold it against that."""


class ContractCheck(Result):
    """How the contracts fare on a sized network."""

    passed: bool
    """Whether every contract that is not beyond help has an upper bound within the limit."""
    demands: Rows[CheckedContract]
    """Those contracts, the highest upper bound first."""
    beyond_help: Rows[CheckedContract]
    """The contracts that are above the limit even with unlimited capacity, likewise."""
    beyond_help_count: int
    """How many those are, listed or not."""


class ContractRisk(Result):
    """What one contract risks."""

    id: str
    """Its name."""
    source: str
    """Where it starts."""
    target: str
    """Where it ends: the first, if several will do."""
    availability: float | None
    """The availability that it is promised."""
    allowed_hours: float | None
    """The downtime in a period that this allows."""
    breach: Estimate | MaybeNone
    """The chance of more than that. Absent if it is promised nothing."""
    outages_per_year: Estimate | MaybeNone
    """How often an outage that counts starts, in 8,760 hours. A repair can start one too."""
    mean_outage_hours: Estimate | MaybeNone
    """Their mean length. Absent if there may be none."""
    unavailability: Estimate | MaybeNone
    """The share of the time that it spends in them."""
    bad_period_hours: Estimate | MaybeNone
    """The downtime that is exceeded in one period in a hundred."""
    signable_availability: Estimate | MaybeNone
    """The highest availability whose chance of a breach is no more than the risk. Sign on its lower bound."""
    credit: Estimate | MaybeNone
    """The expected share of a period's fee that is paid back. Absent if it has no tiers."""
    fee: float | None
    """Its fee for one period."""
    expected_credit: Estimate | MaybeNone
    """The credit times the fee."""


class Contradiction(Result):
    """A present figure that the log rules out."""

    risk: Risk | MaybeNone
    """The element. Its id is empty for the mean of all of its kind."""
    figure: FittedFigure
    """Which figure."""
    present: float
    """What the network says."""
    logged: Estimate | MaybeNone
    """What the log alone says, with no shrinking."""


class Corridor(Result):
    """A stretch that the same fibres share from end to end."""

    id: str
    """The id of its risk group."""
    fibres: tuple[str, ...]
    """Its fibres."""
    shared_km: float
    """Its length."""
    start: Position | MaybeNone
    """Where it starts."""
    middle: Position | MaybeNone
    """The place halfway along it."""
    end: Position | MaybeNone
    """Where it ends."""
    unavailability: float
    """The share of time that it is cut."""
    saved_minutes_per_year: Estimate | MaybeNone
    """The network's downtime that would go if it never were."""


class CreateLedgerResponse(Result):
    """The new ledger."""

    ledger: Ledger | MaybeNone
    """It."""
    warnings: tuple[str, ...]
    """What was not judged, or will stand in the way of admissions."""
    assumptions: tuple[str, ...]
    """What the answer takes for granted, beyond the network's own data."""


class CreateRoutingResponse(Result):
    """The stored routing."""

    routing: Routing | MaybeNone
    """The routing, with its id and every router listed."""


class CreateTopologyResponse(Result):
    """The stored topology."""

    topology: Topology | MaybeNone
    """The topology, with its id."""


class CreateTrafficMatrixResponse(Result):
    """The stored matrix. It may be large, so it is not sent back."""

    id: str
    """Its id."""


class CreditTier(Result):
    """A share of a period's fee is paid back if the availability in that period is below some level. Of the tiers that
    apply, the largest is paid. None may pay less than one for a higher availability."""

    below: float
    """The availability: above 0, and at most 1."""
    share: float
    """The share, 0 to 1."""


class Credits(Result):
    """What all contracts together pay back for one period, in the unit of the fees."""

    fees: float
    """The fees that it is paid out of."""
    expected: Estimate | MaybeNone
    """On average."""
    bad_period: Estimate | MaybeNone
    """What is exceeded in one period in a hundred."""
    risks: Rows[RiskCredit]
    """The risks that can matter, the costliest first."""


class Cut(Result):
    """A cut from which no risk can be spared."""

    risks: Rows[Risk]
    """Its risks."""
    probability: float | None
    """The probability that all of them are down. Absent without failure data."""
    dropped_links: tuple[str, ...]
    """The logical links that it takes down."""
    cut_off_nodes: tuple[str, ...]
    """The terminals outside the largest part that it leaves."""


class DeleteLedgerResponse(Result):
    """The ledger is gone."""



class DeleteRoutingResponse(Result):
    """The routing is gone."""



class DeleteTopologyResponse(Result):
    """The topology is gone."""



class DeleteTrafficMatrixResponse(Result):
    """The matrix is gone."""



class Demand(Result):
    """A service: this rate, one way between these routers, within this delay."""

    id: str
    """Its name."""
    source: str
    """The router where it starts."""
    target: str
    """The router where it ends."""
    rate: float
    """What it sends, in the unit of the capacities. From 0 to 1e18. With rates, it is the highest of them, and may be
    left out."""
    rates: tuple[float, ...]
    """What it sends in each slot of a series. All demands that have any have as many: at most 110,000, and the demands
    times the slots are at most 30,000,000. Default: its rate in every slot."""
    max_delay_ms: float | None
    """The most that its slowest path may take, at 1 ms for each 200 km. Default: no limit."""
    availability: float | None
    """The availability that it is promised, 0 to 1."""
    paths: Rows[Path]
    """It takes the first of these that is wholly up, and without fallback no other. Default: the IGP's shortest
    paths."""
    other_targets: tuple[str, ...]
    """Routers that will do as well as the target, such as further gateways. It goes to the nearest."""
    other_sources: tuple[str, ...]
    """Further routers where it may start. It enters at the first of its source and these that has a path."""
    priority: int
    """Its class, from 0 to 7. In each direction of a link, a class gets the capacity that higher ones leave, and if
    that is short, all its demands lose the same share."""
    max_loss: float
    """The share of its traffic that congestion may drop while it still counts as served, 0 to 1."""
    fallback: bool
    """With all its paths down, it takes the IGP's."""
    fee: float | None
    """What it pays for one period of its contract, in any one unit of money. From 0 to 1e18."""
    credits: Rows[CreditTier]
    """What of that is paid back for a period with too much downtime: at most 100 tiers, in any order."""


class DemandAvailability(Result):
    """How one demand fares."""

    id: str
    """Its name."""
    source: str
    """Where it starts."""
    target: str
    """Where it ends: the first, if several will do."""
    rate: float
    """Its rate, as scaled."""
    unavailability: Estimate | MaybeNone
    """The probability that it is unserved."""
    no_path: Estimate | MaybeNone
    """The part of that for want of a path."""
    congestion: Estimate | MaybeNone
    """The part in which it has a path, and loses more than its max_loss on overloaded links."""
    delay: Estimate | MaybeNone
    """The part in which it is only too slow."""
    availability: float | None
    """The availability that it is promised."""
    verdict: Promise
    """How it stands against that."""
    unserved_now: UnservedCause
    """Why it is unserved now, if it is."""
    outages: Rows[Outage]
    """Up to three of the likeliest failures that leave it unserved, of those that were judged exactly."""
    own_end: Estimate | MaybeNone
    """The part of no_path in which its own end is down: all its sources, or all its targets."""
    priority: int
    """Its class."""


class DemandCounts(Result):
    """How many demands there are of each kind."""

    all: int
    """All of them."""
    unserved_now: int
    """Those that are unserved now."""
    meets: int
    """Those that meet their promise."""
    misses: int
    """Those that miss it."""
    undecided: int
    """Those whose promise lies between their bounds."""


class DesignTopologyResponse(Result):
    """The best circulant found."""

    _counts = ('spanning_trees',)
    network: Network | MaybeNone
    """The best as a network, with the request's p on every fibre if it had one."""
    stored: StoredIds | MaybeNone
    """Where it was stored, if that was asked for."""
    degree: int
    """The links at each node."""
    goal: DesignGoal
    """The goal that was pursued."""
    p: float
    """The unavailability at which candidates were verified."""
    spanning_trees: int | None
    """The best one's number of spanning trees."""
    best: CirculantCandidate | MaybeNone
    """The best."""
    runners_up: Rows[CirculantCandidate]
    """The next best, in order. Those that estimates cannot tell apart are in order of their structure."""
    searched: int
    """The circulants of this degree that were scored, no two of them multiples of each other."""
    exhaustive: bool
    """Whether those were all there are."""
    proved_optimal: bool
    """Whether no circulant of this degree is better at the goal. Where that rests on estimates, it holds with their
    confidence."""
    proved_least_degree: bool | None
    """With a target: whether it is proved, likewise, that no circulant of a lower degree meets it."""
    least_unreliability: float
    """A bound: no graph with this many nodes, this degree and no parallel links has a lower unreliability."""
    most_reliability: float
    """Nor has any a higher reliability than this."""


class Difference(Result):
    """Two networks' probabilities of a cut. All three intervals hold at once, with the least of their confidences."""

    p: float | None
    """Each fibre's unavailability. Absent under the failure data."""
    first: Estimate | MaybeNone
    """That of the first network."""
    second: Estimate | MaybeNone
    """That of the second."""
    difference: Estimate | MaybeNone
    """The first less the second, so below 0 if the first is better. Near 0, its bounds may be wider than was asked
    for."""
    better: Better
    """Undecided unless the bounds on the difference leave out 0, or it is exactly 0."""


class Disk(Result):
    """A disk, and all that it takes down."""

    centre: Position | MaybeNone
    """Its centre. Others nearby may hit the same."""
    radius_km: float
    """Its radius."""
    fibres: tuple[str, ...]
    """The fibres that touch it."""
    sites: tuple[str, ...]
    """The sites in it."""
    dropped_links: tuple[str, ...]
    """The logical links that are down, once all have switched to the routes that are left."""
    destroyed_routers: tuple[str, ...]
    """The routers whose sites are hit."""
    cut_off_routers: tuple[str, ...]
    """The routers that still stand, but outside the largest part that is left."""
    is_cut: bool
    """Whether there are any of either."""
    lost_rate: float | None
    """The rates of the demands that are unserved, added up. Not set without demands, or for the smallest cut."""


class Drift(Result):
    """One difference between the inventory and the routers' database that is laid over it."""

    kind: DriftKind
    """What differs."""
    id: str
    """The router, link or bundle."""
    ends: tuple[str, ...]
    """The routers at the ends of a link."""
    inventory: tuple[float, ...]
    """The inventory's metrics or capacities, from the first end and back."""
    live: tuple[float, ...]
    """The database's."""
    route: tuple[str, ...]
    """The fibres of a route that was assumed."""


class ErrorReport(Result):
    """What a direct call would have said in its status: the error of a job, or of one item in a batch."""

    code: int
    """The canonical gRPC code."""
    reason: str
    """The stable reason, as in ErrorInfo."""
    message: str
    """What went wrong, for people."""
    faults: Rows[Fault]
    """The first thirty or so faults of an invalid input, as in BadRequest."""
    fault_count: int
    """How many faults there are, listed or not."""
    constraint: str
    """With the reason INFEASIBLE, the field that binds."""
    cause: str
    """A kind of error that has a usual remedy, as under \"cause\" in the metadata of ErrorInfo. With the reason
    INVALID_INPUT it may be NO_FIBRE_PROBABILITY or NO_FULL_MESH. With TOO_LARGE it is FILE_TOO_LARGE,
    NETWORK_TOO_LARGE, REQUEST_TOO_LARGE, TOO_MUCH_WORK, OVER_MEMORY_BUDGET or ANSWER_TOO_LARGE. More may come."""


class Estimate(Result):
    """A probability or a rate, with how far it can be trusted."""

    value: float
    """The best single figure."""
    lower: float
    """The truth is no less, with the stated confidence."""
    upper: float
    """The truth is no more, with the stated confidence."""
    confidence: float
    """The probability that the bounds hold; 1 if they are certain."""
    exact: bool
    """Whether floating-point rounding is the only error. The bounds then equal the value."""
    method: Method
    """How it was reached."""


class EstimatePolynomialResponse(Result):
    """F(p) = sum of N_i p^i (1 - p)^(m - i), where N_i counts the sets of i fibres that are cuts."""

    _counts = ('cut_vector',)
    cut_vector: tuple[int, ...]
    """N_0 to N_m. If partial, read the bounds in coefficients instead."""
    exact: bool
    """Whether every coefficient is exact."""
    min_cut: int | None
    """The fewest fibres that cut the network, exact by every method unless min_cut_is_lower_bound. Absent if none
    do."""
    coefficients: Rows[Coefficient]
    """Each coefficient with its bounds, by failed fibres and then by failed nodes."""
    guarantee: Guarantee | MaybeNone
    """What is promised of all coefficients at once."""
    method: PolynomialMethod
    """The method that produced it, which may differ from the one asked for if it was cached."""
    states_visited: int
    """Failure states tested, or sweep states made, when it was computed."""
    cached: bool
    """Whether it came from the cache."""
    routing_hash: str
    """The hash of the structure that it depends on."""
    values: Rows[PolynomialValue]
    """Its value at each probability asked for."""
    partial: bool
    """Whether some coefficients have only wide bounds, because they do not matter at the probabilities asked for, or
    for want of time. One that was not measured has its upper bound as its count. The guarantee is then ABSOLUTE, with
    the widest error of any; the values have narrower bounds of their own."""
    min_cut_is_lower_bound: bool
    """Whether a partial polynomial leaves it open that the min cut is larger."""
    assumptions: tuple[str, ...]
    """What the answer takes for granted, beyond the network's own data."""


class EvaluateContractsResponse(Result):
    """What the contracts risk."""

    demands: Rows[ContractRisk]
    """The demands."""
    demand_count: int
    """How many there are, listed or not."""
    credits: Credits | MaybeNone
    """Of the demands that have both a fee and tiers. Absent if none can pay anything back."""
    period_hours: float
    """The period that the figures are for."""
    risk: float
    """The chance of a breach that signable_availability is for."""
    repair_sigma: float | None
    """The sigma of the repair times, if they were lognormal."""
    accuracy_met: bool
    """Whether every figure but the mean lengths and the costs of risks is as narrow as was asked. A quantile is if its
    own bounds are, or if they are the quantiles of two chances that are."""
    states_judged: int
    """The likeliest states, which were judged once for all."""
    samples: int
    """The periods, changes and states that were drawn."""
    warnings: tuple[str, ...]
    """What was not judged, or was left out."""
    assumptions: tuple[str, ...]
    """What the answer takes for granted, beyond the network's own data."""


class EvaluateDependenceResponse(Result):
    """A network under dependent failures."""

    correlation: float
    """The correlation that the strength comes to."""
    correlated: Connectedness | MaybeNone
    """The consistent model: one failure probability is drawn for all fibres from a Beta distribution with mean p, so
    that any two have this correlation. Routes count, and nodes and risk groups with failure data fail independently.
    Absent for links in a row, and with formulas_only."""
    independent: Connectedness | MaybeNone
    """The same with no correlation."""
    formulas: Rows[PaperFormula]
    """Each of Weichenberg's formulas that fits the graph's shape. Terminals play no part in them."""
    of_logical_layer: bool
    """Whether the formulas are of a logical layer's graph, and so blind to the fibres that links share."""
    assumptions: tuple[str, ...]
    """What the answer takes for granted, beyond the network's own data."""


class EvaluateReliabilityResponse(Result):
    """The probability of a cut. It is 1 for a network that is cut already."""

    unreliability: Estimate | MaybeNone
    """The probability of a cut."""
    reliability: Estimate | MaybeNone
    """The probability of none. When exact, it keeps its digits however small it is."""
    downtime_minutes_per_year: Estimate | MaybeNone
    """The unreliability as minutes in a year of 365 days."""
    accuracy_met: bool
    """Whether the value is within epsilon of everything between the bounds."""
    worst_pair: NodePair | MaybeNone
    """The worst pair, if it was asked for."""
    states_visited: int
    """Failure states tested, or sweep states made."""
    cached: bool
    """Whether a cached polynomial gave the answer."""
    cut_off_nodes: tuple[str, ...]
    """If the network is cut already, the terminals outside its largest part."""
    router_down: Estimate | MaybeNone
    """The part of the unreliability in which some terminal router is itself down: by itself, with a risk group or with
    its site. No fibre or route mends that. Absent if no terminal can be down."""
    cut_with_routers_up: Estimate | MaybeNone
    """The rest: the probability that all terminals are up, and yet parted. Absent likewise."""
    assumptions: tuple[str, ...]
    """What the answer takes for granted, beyond the network's own data."""


class EvaluateSliceResponse(Result):
    """How well a mapping survives."""

    survivable_probability: float
    """The probability that no critical fibre is down, exactly."""
    critical_links: tuple[str, ...]
    """The critical fibres, in the network's order."""
    unreliability: Estimate | MaybeNone
    """The true probability of a cut, under simultaneous failures of all risks. Absent if skipped."""
    verdict: Verdict
    """The verdict on the target."""
    base_trees: TreeSet | MaybeNone
    """Trees that share only the critical fibres, if asked for."""
    given_trees: TreeSet | MaybeNone
    """The trees given in the request."""
    best_tree: BestTree | MaybeNone
    """The maximal protecting spanning tree, if asked for."""
    assumptions: tuple[str, ...]
    """What the answer takes for granted, beyond the network's own data."""


class EvaluateSlicesResponse(Result):
    """The results of a batch."""

    results: Rows[CandidateResult]
    """One for each candidate, in order."""
    assumptions: tuple[str, ...]
    """What the answer takes for granted, beyond the network's own data."""


class EvaluateStressResponse(Result):
    """A graph from low to high stress."""

    of_logical_layer: bool
    """Whether these figures are of a logical layer's graph, and so blind to the fibres that links share."""
    points: Rows[StressPoint]
    """One for each probability, in order."""
    warnings: tuple[str, ...]
    """What else the caller should know, such as why the worst pair is missing: it is sought among at most 5,000 pairs
    that no symmetry maps onto each other."""


class EvaluateTrafficResponse(Result):
    """How the traffic fares. \"Now\" is with nothing down, or in WhatIf, with the failed risks down."""

    unavailability: Estimate | MaybeNone
    """The probability that any demand is unserved."""
    unserved_share: Estimate | MaybeNone
    """The expected share of all traffic that belongs to unserved demands."""
    demands: Rows[DemandAvailability]
    """The demands."""
    links: Rows[LinkLoad]
    """Every logical link."""
    risks: Rows[RiskCost]
    """The risks that can matter, the costliest first."""
    counts: DemandCounts | MaybeNone
    """How many demands there are, listed or not."""
    accuracy_met: bool
    """Whether unavailability, unserved_share, lost_share, each demand's unavailability and each link's overload are as
    narrow as was asked."""
    states_judged: int
    """The likeliest states, which were judged exactly."""
    samples: int
    """The states that were drawn from the rest."""
    warnings: tuple[str, ...]
    """What was not judged, or was left out."""
    lost_share: Estimate | MaybeNone
    """The expected share of all traffic that is dropped, or has no path."""
    worst_slots: Rows[SlotRisk]
    """With a series: up to ten slots in which congestion is likeliest, the worst first."""
    assumptions: tuple[str, ...]
    """What the answer takes for granted, beyond the network's own data."""


class EvaluateVlbResponse(Result):
    """How often a mesh is down."""

    unavailability: Estimate | MaybeNone
    """The probability that it is down."""
    link_capacity: float
    """The largest capacity of any link."""
    independent_unavailability: Estimate | MaybeNone
    """The same probability if each logical link failed on its own, as often as it really does."""
    links_lost_histogram: tuple[int, ...]
    """At k, the number of fibres whose cut takes down k logical links. The last k is Ni et al.'s m-hat."""
    bounds: VlbBounds | MaybeNone
    """Ni et al.'s bounds, if asked for."""
    network: Network | MaybeNone
    """The mesh, with its routes."""
    stored: StoredIds | MaybeNone
    """Set if it was stored."""
    assumptions: tuple[str, ...]
    """What the answer takes for granted, beyond the network's own data."""


class Exposure(Result):
    """What a maintenance window does to one demand."""

    id: str
    """Its name."""
    hit: Estimate | MaybeNone
    """The chance that it is unserved at some time in the window."""
    unserved_now: bool
    """Whether the work itself leaves it unserved, at some time in the window."""
    single_failures: Rows[Risk]
    """Otherwise, up to 20 of the risks whose failure alone would, those that fail most often first."""
    single_failure_count: int
    """How many there are, listed or not."""


class FailureModel(Result):
    """What a request adds to, or puts in place of, the network's own failure data. A fibre or risk group that is left
    with no probability is an error."""

    fibre_unavailability: float | None
    """Replaces every fibre's unavailability, 0 to 1."""
    node_unavailability: float | None
    """Replaces every node's unavailability, 0 to 1."""
    cuts_per_km_year: float | None
    """Cuts per km and year of up time, for fibres with a length but no failure data. Needs a repair time."""
    mttr_hours: float | None
    """The repair time, in hours, of whatever has none of its own."""
    default_length_km: float | None
    """The length in km to assume, with the cut rate, for a fibre that has none. Default: that is an error."""
    router_unavailability: float | None
    """Replaces every router's unavailability, 0 to 1."""
    router_mttr_hours: float | None
    """The repair time, in hours, of a router that has none of its own. Default: mttr_hours."""


class Fault(Result):
    """One thing that is wrong with an input."""

    field: str
    """The path of the field, within the computation's own request."""
    description: str
    """What is wrong there."""


class Fibre(Result):
    """A physical link."""

    id: str
    """Its name."""
    a: str
    """The site at one end."""
    b: str
    """The site at the other end."""
    length_km: float | None
    """Its length in km, 0 or more. Default: that of its course on the globe, if it has a geometry."""
    unavailability: float | None
    """The share of time that it is down, 0 to 1. Default: MTTR / (MTBF + MTTR), or else from its length and the failure
    model's cut rate."""
    mtbf_hours: float | None
    """Mean up time between failures, in hours, above 0."""
    mttr_hours: float | None
    """Mean time to repair, in hours. Default: the failure model's."""
    capacity: float | None
    """As for a logical link. It counts only where there is no logical layer."""
    metric: int | None
    """Likewise."""
    geometry: Rows[Position]
    """The places that it passes. Its course runs from a through these to b, in great-circle arcs. At most 1,500,000 in
    a network. Default: one arc between its sites."""
    return_capacity: float | None
    """As for a logical link. It counts only where there is no logical layer."""
    return_metric: int | None
    """Likewise."""
    delay_ms: float | None
    """Likewise."""


class FibreCandidate(Result):
    """A fibre that could be built."""

    id: str
    """Its name. Default: one made from its ends."""
    a: str
    """The site at one end. Required."""
    b: str
    """The site at the other. Required."""
    length_km: float | None
    """Its length. Default: the distance between the sites, times the median detour of the network's fibres."""
    unavailability: float | None
    """The share of time that it is down. Default: by the failure model, or else as much for each km as the network's
    fibres."""
    risk_groups: tuple[str, ...]
    """The risk groups of the network that it would be in."""
    cost: float | None
    """What it costs, in any one unit."""


class FindBestTreeResponse(Result):
    """The best tree."""

    best_tree: BestTree | MaybeNone
    """The tree."""
    assumptions: tuple[str, ...]
    """What the answer takes for granted, beyond the network's own data."""


class FindCorridorsResponse(Result):
    """The stretches that fibres share."""

    unreliability: Estimate | MaybeNone
    """The probability of a cut with the corridors as risk groups."""
    before: Estimate | MaybeNone
    """The same without them."""
    corridors: Rows[Corridor]
    """The costliest first."""
    shared_km: float
    """Their lengths, added up."""
    short_km: float
    """The km over which pairs of fibres are near each other too briefly to count."""
    network: Network | MaybeNone
    """The network with the corridors. Their fibres have failure data for the rest of their lengths."""
    stored: StoredIds | MaybeNone
    """Set if it was stored."""
    warnings: tuple[str, ...]
    """What was guessed, or may be counted twice."""
    assumptions: tuple[str, ...]
    """What the answer takes for granted, beyond the network's own data."""


class FindDisastersResponse(Result):
    """What disasters do to a network."""

    group_count: int
    """The maximal sets of fibres that one disk of the radius can hit, whatever sites it hits with them."""
    disk_count: int
    """The maximal sets of fibres and sites. There can be more of these."""
    cutting_count: int
    """Those of them that cut the network, by destroying a router or by cutting one off."""
    splitting_count: int
    """Those that cut off a router which still stands."""
    disks: Rows[Disk]
    """A disk for each set. The worst come first: by traffic lost, then by routers, then by links."""
    smallest_cut: Disk | MaybeNone
    """With a radius: the smallest disk that cuts the network, if any does."""
    smallest_cut_lower_km: float
    """No smaller disk than this does. As a rule it is within a metre or 0.1% of the smallest cut's radius."""
    unreliability: Estimate | MaybeNone
    """With events or a uniform rate: the probability of a cut, with them as risk groups."""
    before: Estimate | MaybeNone
    """The same without them."""
    added_count: int
    """The risk groups that were added."""
    hazards: Rows[Hazard]
    """Those groups, the costliest first."""
    network: Network | MaybeNone
    """The network, with any such groups."""
    stored: StoredIds | MaybeNone
    """Set if it was stored."""
    warnings: tuple[str, ...]
    """What was left out or rounded."""
    event_notices: Rows[Notice]
    """What the reader of event_content dropped or assumed."""
    assumptions: tuple[str, ...]
    """What the answer takes for granted, beyond the network's own data."""


class FindHeadroomResponse(Result):
    """How far the traffic can grow."""

    factor: float | None
    """Every target holds with all rates multiplied by this, in the states that were not judged too. It is below 1 if
    one is not shown to hold now, and absent if there is no limit. The demands that are beyond help or unproved have
    their own rules, below."""
    missed_beyond: float | None
    """Beyond this factor, some target is missed."""
    confidence: float
    """The probability that those hold for each demand; 1 if every state was judged."""
    binding: Binding | MaybeNone
    """What sets the factor, unless that is too little time or too few states."""
    beyond_help: Rows[BeyondHelp]
    """The demands that miss their targets at any factor, the worst first. Only congestion counts against theirs."""
    beyond_help_count: int
    """How many those are, listed or not."""
    warnings: tuple[str, ...]
    """What was not judged, or was left out."""
    unproved_count: int
    """The demands that may or may not meet their targets even with no congestion, for want of states. Up to the factor,
    congestion adds at most epsilon of the downtime that their targets allow."""
    assumptions: tuple[str, ...]
    """What the answer takes for granted, beyond the network's own data."""


class Finding(Result):
    """A protected link that one failure can still take down."""

    link: str
    """The link."""
    shared: Rows[Risk]
    """What takes down all its routes, besides its two ends."""
    shared_minutes_per_year: float
    """The minutes a year for which any of those is down."""
    better_backup: tuple[str, ...]
    """A route that shares less, to take the place of its last backup. Empty if none was found."""
    better_route: tuple[str, ...]
    """The working route to go with that, if it has to move."""
    saved_minutes_per_year: Estimate | MaybeNone
    """The network's downtime that they would save. Absent with no better backup."""


class FitOutagesResponse(Result):
    """What a log of outages shows."""

    outages: int
    """The outages that were counted, of every kind of element."""
    cuts_per_km_year: Estimate | MaybeNone
    """The rate of all fibres together, for a year of up time. It needs their lengths, and an outage of one."""
    mttr_hours: Estimate | MaybeNone
    """Their mean repair time. The hours so far of open tickets count toward it."""
    repair_sigma: float | None
    """The spread of their repair times, as the sigma of a lognormal distribution. It needs two repairs."""
    suspected_group_count: int
    """The risk groups that were added."""
    start_time: datetime | None
    """The start of the period."""
    end_time: datetime | None
    """Its end."""
    rows: RowCounts | MaybeNone
    """What became of the other rows."""
    pools: Rows[FittedPool]
    """Each kind of element that has outages, but for risk groups."""
    elements: Rows[FittedElement]
    """Each element of those kinds, and each risk group with outages. Those that are down the most come first."""
    element_count: int
    """How many there are, listed or not."""
    suspected_groups: Rows[SuspectedGroup]
    """The fibres that fail together too often for chance."""
    contradictions: Rows[Contradiction]
    """Where the log disagrees with the network's present figures by more than chance explains. Pools come first, and
    then the figures that flatter the network most."""
    contradiction_count: int
    """How many there are, listed or not."""
    network: Network | MaybeNone
    """The network with the fitted figures and the suspected groups."""
    stored: StoredIds | MaybeNone
    """Set if it was stored."""
    warnings: tuple[str, ...]
    """What was assumed, or may mislead."""
    outage_notices: Rows[Notice]
    """What the reader of outage_content dropped or assumed."""
    assumptions: tuple[str, ...]
    """What the answer takes for granted, beyond the network's own data."""


class FittedElement(Result):
    """The figures of one element."""

    risk: Risk | MaybeNone
    """The element."""
    outages: int
    """Its own outages, without those of a suspected group."""
    failures_per_year: Estimate | MaybeNone
    """For a year of up time. It is shrunk toward the pool, unless it is a risk group's."""
    cuts_per_km_year: Estimate | MaybeNone
    """The same for each km, if it is a fibre with a length."""
    mtbf_hours: float
    """The mean time up that the resulting network gives it."""
    mttr_hours: float
    """The repair time that it gives it."""
    has_own_mttr: bool
    """Whether that comes from its own repairs, which took longer than the pool's."""


class FittedPool(Result):
    """All the elements of one kind."""

    kind: RiskKind
    """The kind."""
    elements: int
    """How many the network has, with outages or not."""
    outages: int
    """Their outages."""
    failures_per_year: Estimate | MaybeNone
    """The mean of one element, for a year of up time."""
    mttr_hours: Estimate | MaybeNone
    """Their mean repair time, if any repair took time."""
    repair_sigma: float | None
    """The sigma of a lognormal distribution of the repair times, without elements that have their own mean."""


class FurtherNine(Result):
    """About what stricter targets would cost. It is not checked on fresh samples."""

    nines: int
    """How many nines are added to each target."""
    cost: float
    """Of all upgrades, from the same start."""
    beyond_help_count: int
    """The demands that are shown to fall short of that whatever the capacities."""
    undecided_count: int
    """The demands of which too few states were judged to say whether any capacity brings them that far."""


class Gap(Result):
    """The distance from a result to what is possible."""

    _counts = ('excess_cuts',)
    min_cut_ceiling: int | None
    """No routing of these links has a larger min cut, for want of fibres or of links. Absent if nothing cuts the
    network, or time ran out."""
    size: int | None
    """The smallest size at which the result has more cuts than the bound. Absent if there is none in counts."""
    excess_cuts: int | None
    """How many more it has there."""
    unreliability_ratio: float | None
    """Its unreliability over the bound's. Absent without failure data, or if the bound is 0."""
    logical_ratio: float | None
    """Its unreliability over the logical bound's: the most that rerouting could still gain. Absent likewise."""


class GenerateTopologyResponse(Result):
    """A generated topology."""

    network: Network | MaybeNone
    """The network, of one layer. Nodes are n0, n1 and so on; Ethernet has hosts h0... and switches s0, s1."""
    stored: StoredIds | MaybeNone
    """Where it was stored, if that was asked for."""


class GetJobResponse(Result):
    """A job."""

    job: Job | MaybeNone
    """The job."""


class GetLedgerResponse(Result):
    """A ledger at one revision."""

    ledger: Ledger | MaybeNone
    """It."""
    slices: Rows[LedgerSlice]
    """Its slices by name, if they were asked for."""
    network: Network | MaybeNone
    """Its network, if that was asked for."""
    waivers: Rows[Waiver]
    """With either: the promises to the base traffic that a new network broke."""


class GetRoutingResponse(Result):
    """A routing."""

    routing: Routing | MaybeNone
    """The routing."""


class GetTopologyResponse(Result):
    """A topology."""

    topology: Topology | MaybeNone
    """The topology."""


class GetTrafficMatrixResponse(Result):
    """A traffic matrix."""

    traffic_matrix: TrafficMatrix | MaybeNone
    """The matrix."""


class Guarantee(Result):
    """What is promised of a polynomial."""

    kind: GuaranteeKind
    """The sort of promise."""
    epsilon: float
    """The error; 0 if exact."""
    delta: float
    """The chance of a larger error; 0 if exact."""
    seed: int
    """The seed that the samples came from."""


class Hazard(Result):
    """A risk group that stands for disasters."""

    id: str
    """Its id."""
    fibres: tuple[str, ...]
    """Its fibres."""
    sites: tuple[str, ...]
    """Its sites."""
    unavailability: float
    """The share of time that it is down."""
    saved_minutes_per_year: Estimate | MaybeNone
    """The network's downtime that would go if it never were."""


class IgpPart(Result):
    """One level or area of one instance in a routers' database."""

    name: str
    """Such as \"core L2\" or \"process 1 area 0\"."""
    chosen: bool
    """Whether it was read into the network."""
    routers: int
    """The routers with an LSP or an LSA of their own."""
    links: int
    """The point-to-point adjacencies that both ends report."""
    lans: int
    """The pseudonodes or transit networks with two members or more."""
    lan_members: int
    """Their members, in all."""
    one_way: int
    """The entries that have no counterpart."""


class ImportNetworkResponse(Result):
    """What was read."""

    network: Network | MaybeNone
    """The network."""
    format: str
    """The format of the network file, for people."""
    warnings: tuple[str, ...]
    """Whatever was dropped, merged or assumed."""
    stored: StoredIds | MaybeNone
    """Set if it was stored."""
    tables: Rows[TableReading]
    """How each table, or list of attributes, was understood."""
    left_out_links: tuple[str, ...]
    """The links that were left out as planned or out of service."""
    mapping: str
    """What was inferred and chosen, as the JSON text of a mapping: sheets, columns, units, statuses and directions."""
    igp_parts: Rows[IgpPart]
    """The instances, levels and areas of a routers' database."""
    drift: Rows[Drift]
    """Where the database in igp_content differs from the network."""


class InspectTopologyResponse(Result):
    """What a graph is like. Every figure is exact, and parallel links count apart."""

    _counts = ('spanning_trees',)
    of_logical_layer: bool
    """Whether these figures are of a logical layer's graph, and so blind to the fibres that links share."""
    nodes: int
    """The number of nodes, n."""
    links: int
    """The number of links, e."""
    min_degree: int
    """The fewest links at a node."""
    max_degree: int
    """The most links at a node."""
    edge_connectivity: int
    """Lambda, the fewest links that cut it; 0 if it is in parts or has one node."""
    node_connectivity: int | None
    """The fewest nodes that cut it or leave just one. Absent if that is too much work to find."""
    max_lambda: bool
    """Whether lambda is 2e / n rounded down, the most possible."""
    super_lambda: bool
    """Whether it is max-lambda and every cut of lambda links isolates a node."""
    min_cut_count: int
    """The number of cuts of lambda links."""
    spanning_trees: int | None
    """The number of spanning trees. Empty if that would take over about a minute to find."""
    diameter: int | None
    """The most hops between two nodes. Absent if it is in parts."""
    girth: int | None
    """The links in a shortest cycle, which is 2 with parallel links. Absent if it has no cycle."""
    bridges: tuple[str, ...]
    """The ids of the links that lie on no cycle, in file order."""
    moore_bound: int | None
    """The Moore bound: no graph with this least degree and girth has fewer nodes. Absent with no girth."""
    moore_diameter: int | None
    """No graph with this many nodes and this highest degree has a smaller diameter. Absent if none is connected."""
    moore_graph: bool
    """Whether it is regular, has no parallel links, and meets the Moore bound."""


class Job(Result):
    """A durable computation."""

    id: str
    """Set by the server."""
    idempotency_key: str
    """The key that it was started with, if any."""
    kind: str
    """The field of Computation that it sets, such as estimate_polynomial."""
    state: JobState
    """Where it stands."""
    progress: Progress | MaybeNone
    """Its progress and best answer so far, while it runs. Renewed about four times a second."""
    attempts: int
    """The runs that count towards the server's limit, the present one included."""
    outcome: Outcome | MaybeNone
    """The answer, once it has succeeded. Absent in a list."""
    error: ErrorReport | MaybeNone
    """Why it failed, once it has."""
    create_time: datetime | None
    """When it was started."""
    end_time: datetime | None
    """When it ended, if it has."""
    expire_time: datetime | None
    """When it is forgotten, key included. By default seven days after it ended."""


class Ledger(Result):
    """A network, its base traffic, the rules that admissions follow, and the slices sold."""

    name: str
    """Its name."""
    revision: int
    """That of the last entry in its history. The first is 1."""
    rules: LedgerRules | MaybeNone
    """Its rules, with the defaults that it was made with."""
    slice_count: int
    """Its slices, held ones included."""
    hold_count: int
    """Those that are only held."""
    fullest_link: str
    """The link with the highest utilisation while nothing fails. Empty if links have no capacities."""
    fullest_utilisation: float
    """That link's load over its capacity."""
    replacements: int
    """How often its network has been replaced."""
    redraws: int
    """How often a second sample has failed to confirm an admission, and was drawn afresh."""
    create_time: datetime | None
    """When it was made."""
    update_time: datetime | None
    """When it last changed."""


class LedgerEntry(Result):
    """One change to a ledger."""

    revision: int
    """The ledger's revision after it."""
    time: datetime | None
    """When it was made."""
    change: LedgerChange
    """What it was."""
    slice_id: str
    """The slice's name, if it is about one."""
    slice: LedgerSlice | MaybeNone
    """That slice afterwards, unless it is gone."""
    broken_count: int
    """For a new network: how many promises it was confirmed to break."""


class LedgerRules(Result):
    """What every admission to a ledger follows. They apply to each network that it is given."""

    failure_model: FailureModel | MaybeNone
    """Changes to the network's failure data."""
    accuracy: Accuracy | MaybeNone
    """Delta is the chance that any admission in the ledger's whole life breaks a promise. All slices together may add
    epsilon of its downtime to a demand that misses its target with nothing sold."""
    options: TrafficOptions | MaybeNone
    """As in AdmitSlices."""
    max_state_bytes: int | None
    """The most memory for the network's failure states, on each server. Default: 32 MiB. More than a quarter of the
    memory budget counts as that quarter."""


class LedgerSlice(Result):
    """A slice that a ledger has."""

    id: str
    """Its name."""
    connections: Rows[Connection]
    """Its connections with their paths and targets, as they fared when it was admitted, or when the network was last
    replaced. Later slices may use up what lies between that and a target."""
    revision: int
    """The revision that admitted it."""
    expire_time: datetime | None
    """If it is only held: when it lapses."""
    waivers: Rows[Waiver]
    """Those of its promises that a new network broke."""
    admission: Admission | MaybeNone
    """The answer that it got, and gets if it is sent again."""
    request_hash: str
    """The hash of its connections as they were asked for."""


class LinkAmount(Result):
    """A load or a capacity."""

    link: str
    """The logical link."""
    amount: float
    """The amount, in units of r."""


class LinkLoad(Result):
    """What one link carries. A bundle's members carry its load in proportion to their capacities."""

    id: str
    """Its name."""
    a: str
    """The router at one end."""
    b: str
    """The router at the other end."""
    capacity: float | None
    """Its capacity, if the links have any."""
    load_ab: float
    """Its load now, from a to b."""
    load_ba: float
    """The same from b to a."""
    worst_load: float | None
    """The most in either direction with at most one more risk down. Absent if there was no time to try all."""
    worst_risk: Risk | MaybeNone
    """That risk, if it takes one. Where its capacities differ, it is the one that leaves it fullest."""
    overload: Estimate | MaybeNone
    """The probability that it is overloaded in either direction."""
    return_capacity: float | None
    """Its capacity from b to a, if that differs."""
    worst_load_ab: float | None
    """The most in each direction with at most one more risk down, given if its capacities differ."""
    worst_load_ba: float | None
    """The same from b to a."""


class ListCutsResponse(Result):
    """The cuts of a network. All figures are exact, unless a field says otherwise."""

    _counts = ('counts', 'physical_counts')
    min_cut: int | None
    """The min cross-layer cut: the fewest fibres that cut the network. Absent if none do."""
    counts: tuple[int, ...]
    """N_0 to N_max_size, or as far as the time budget allowed."""
    cuts: Rows[Cut]
    """The likeliest minimal cuts, likeliest first."""
    physical_min_cut: int | None
    """The fewest fibres that part the routers' sites. No routing has a larger min cut."""
    physical_counts: tuple[int, ...]
    """The sets of each size that part the routers' sites. No routing has smaller counts. Empty if that is too much
    work, and short if the time budget ran out."""
    smallest_tree: SmallestTree | MaybeNone
    """The min cross-layer spanning tree. Absent if the network is cut already, or with a warning if there was no time
    for it."""
    warnings: tuple[str, ...]
    """What else the planner should know."""
    min_cut_is_lower_bound: bool
    """Whether the time budget left it open that min_cut is larger."""
    physical_min_cut_is_lower_bound: bool
    """The same for physical_min_cut, which then says nothing of what routings can reach."""
    bounded_counts: Rows[Coefficient]
    """Certain bounds for the sizes up to max_size that counts leaves out. Each count is its upper bound."""
    cuts_incomplete: bool
    """Whether the time budget stopped the listing. The cuts are then minimal, but likelier ones may be missing."""
    assumptions: tuple[str, ...]
    """What the answer takes for granted, beyond the network's own data."""


class ListJobDemandsResponse(Result):
    """A page of a job's demands. It is empty for a kind of job that lists none."""

    demands: Rows[DemandAvailability]
    """Those of EvaluateTraffic, or of WhatIf's traffic."""
    next_page_token: str
    """Empty on the last page."""
    contracts: Rows[ContractRisk]
    """Those of EvaluateContracts."""
    exposures: Rows[Exposure]
    """Those of WhatIf's window, which follow its traffic's."""


class ListJobsResponse(Result):
    """A page of jobs."""

    jobs: Rows[Job]
    """The entries."""
    next_page_token: str
    """Empty on the last page."""


class ListLedgerEntriesResponse(Result):
    """A page of a ledger's history."""

    entries: Rows[LedgerEntry]
    """The oldest first."""
    next_page_token: str
    """Empty on the last page."""


class ListLedgerSlicesResponse(Result):
    """A page of a ledger's slices."""

    slices: Rows[LedgerSlice]
    """By name."""
    next_page_token: str
    """Empty on the last page."""


class ListLedgersResponse(Result):
    """A page of ledgers."""

    ledgers: Rows[Ledger]
    """By name."""
    next_page_token: str
    """Empty on the last page."""


class ListRoutingsResponse(Result):
    """A page of routings."""

    routings: Rows[Summary]
    """The entries."""
    next_page_token: str
    """Empty on the last page."""


class ListTopologiesResponse(Result):
    """A page of topologies."""

    topologies: Rows[Summary]
    """The entries."""
    next_page_token: str
    """Empty on the last page."""


class ListTrafficMatricesResponse(Result):
    """A page of traffic matrices."""

    traffic_matrices: Rows[Summary]
    """The entries."""
    next_page_token: str
    """Empty on the last page."""


class LogicalBound(Result):
    """A bound on every routing of a plan's links. It takes no account of constraints."""

    _counts = ('count',)
    size: int
    """The plan's min cut."""
    count: int | None
    """The fewest cuts of that size in any routing that has no smaller ones. Empty if too much work."""
    unreliability: Estimate | MaybeNone
    """No routing has a smaller unreliability. Absent without failure data."""
    bottlenecks: Rows[Bottleneck]
    """The links that are to blame for its lying above the physical bound, the worst first."""


class LogicalLayer(Result):
    """Routers and the links between them. It may not be empty."""

    nodes: Rows[Router]
    """The routers. One that a link names but this list lacks stands at the site of the same name."""
    links: Rows[LogicalLink]
    """The links. They are undirected, and may be parallel."""
    bundles: Rows[Bundle]
    """Parallel links that count only while enough of them are up."""


class LogicalLink(Result):
    """A link runs on the first of its routes that is wholly up. A route is down when any risk on it is, end nodes
    included."""

    id: str
    """Its name."""
    a: str
    """The router at one end."""
    b: str
    """The router at the other end."""
    route: tuple[str, ...]
    """Fibres from a to b, none twice. Empty if both routers stand at one site, or if it has no route yet: planning then
    routes it, and analysis refuses it."""
    backup_routes: Rows[BackupRoute]
    """Routes that stand ready, as in 1+1 or dedicated 1:1 protection. At most 100,000 in a network."""
    restorable: bool
    """With no route up, it runs on the shortest surviving path between its sites. That assumes spare wavelengths and no
    limit on reach."""
    return_route: tuple[str, ...]
    """Fibres from b back to a, if they are not those of the route. The link needs both directions."""
    capacity: float | None
    """What it carries in each direction, in the unit of the demands' rates. From 0 to 1e18. Questions about traffic
    need one on every link, or on none."""
    metric: int | None
    """Its IGP metric, from 1 to 16,777,215, and the same for all links of a bundle. The IGP does not use a direction
    with the highest (RFC 5305). Default: 1."""
    return_capacity: float | None
    """What it carries from b to a. Default: the capacity."""
    return_metric: int | None
    """Its metric from b to a. Default: the metric."""
    delay_ms: float | None
    """The measured one-way delay of its working route, in ms. Default: 1 ms for each 200 km."""
    unavailability: float | None
    """The share of time that its own ports and optics take it down, whatever its routes do, 0 to 1. Default: MTTR /
    (MTBF + MTTR), or never."""
    mtbf_hours: float | None
    """Mean up time between failures, in hours, above 0."""
    mttr_hours: float | None
    """Mean time to repair, in hours. Default: the failure model's."""


class MapSliceResponse(Result):
    """The best mapping found. Fields 1 to 7 are those of EvaluateSliceResponse."""

    survivable_probability: float
    """The probability that no critical fibre is down, exactly."""
    critical_links: tuple[str, ...]
    """The critical fibres, in the network's order."""
    unreliability: Estimate | MaybeNone
    """The true probability of a cut. Absent if skipped."""
    verdict: Verdict
    """The verdict on the target."""
    base_trees: TreeSet | MaybeNone
    """Trees that share only the critical fibres, if asked for."""
    best_tree: BestTree | MaybeNone
    """The maximal protecting spanning tree, if asked for."""
    bound: float
    """No mapping has a larger survivable probability."""
    proved_optimal: bool
    """Whether this one is proved to reach that."""
    survivable_mapping: Existence
    """Whether some mapping has no critical fibre."""
    proposal: Proposal | MaybeNone
    """Parallel links that make the slice survivable. Absent if it is so already, or if a single fibre parts its
    sites."""
    network: Network | MaybeNone
    """The slice on its new routes."""
    stored: StoredIds | MaybeNone
    """Set if it was stored."""
    warnings: tuple[str, ...]
    """What else the planner should know."""
    assumptions: tuple[str, ...]
    """What the answer takes for granted, beyond the network's own data."""


class MapVlbResponse(Result):
    """The best mapping found. It is never worse than the one given."""

    unavailability: Estimate | MaybeNone
    """The probability that it is down."""
    link_capacity: float
    """The largest capacity of any of its links."""
    before: Estimate | MaybeNone
    """The unavailability of the mesh given."""
    bound: Estimate | MaybeNone
    """The probability that a router is down or the fibres part its sites: no routing does better."""
    proved_optimal: bool
    """Whether it meets that bound with its sites fixed."""
    network: Network | MaybeNone
    """The mesh, with its sites and routes."""
    stored: StoredIds | MaybeNone
    """Set if it was stored."""
    warnings: tuple[str, ...]
    """What else the planner should know."""
    assumptions: tuple[str, ...]
    """What the answer takes for granted, beyond the network's own data."""


class MetricChange(Result):
    """One link's new metric."""

    link: str
    """The link."""
    before: int
    """Its metric."""
    after: int
    """Its new one."""
    return_before: int | None
    """Its metric from b to a, if that differs before or after the change."""
    return_after: int | None
    """Its new one in that direction."""


class Network(Result):
    """A two-layer network. Its JSON form is the network file. Ids are 1 to 256 bytes with no control characters, and
    unique within their list. Each list has at most 100,000 entries, and all routes together at most 2,000,000."""

    name: str
    """A label for people. At most 256 bytes."""
    physical: PhysicalLayer | MaybeNone
    """The fibre plant. Required."""
    risk_groups: Rows[RiskGroup]
    """Fibres and nodes that fail together."""
    logical: LogicalLayer | MaybeNone
    """The links that ride on the fibres. Default: each fibre is its own logical link, over every node."""
    demands: Rows[Demand]
    """The traffic between its routers. At most 2,000,000."""
    failure_model: SavedFailureModel | MaybeNone
    """What every question about it takes for its failure model. A request's field overrides the same one here."""
    timeline: Timeline | MaybeNone
    """When the slots of its demands' rates are. Default: hours from a Monday at 00:00 UTC."""


class NewFibre(Result):
    """One fibre, and what it would give."""

    fibre: FibreCandidate | MaybeNone
    """The candidate, with the id, length and unavailability that were taken for it."""
    saved_minutes_per_year: Estimate | MaybeNone
    """The downtime that it saves against the baseline. The bounds hold for all fibres at once."""
    after: Estimate | MaybeNone
    """The unreliability with it."""
    moves: Rows[RouteMove]
    """The routes that move from the baseline, in an order that can be carried out."""


class NodePair(Result):
    """Two nodes."""

    a: str
    """One of them."""
    b: str
    """The other."""


class Notice(Result):
    """Something that a reader dropped, merged or assumed."""

    message: str
    """What it was, and where."""
    can_change_answer: bool
    """Whether it is a warning, and not a mere remark."""
    file: str
    """The file that it is about, if any. The service gives the request's field, such as logical_content, and the
    command line the file's path."""
    code: str
    """The stable name of its kind, such as LENGTHS_AS_KILOMETRES or TRAFFIC_LEFT_OUT. Match on this: the words of the
    message may change."""


class Outage(Result):
    """Some risks that leave a demand unserved when they, and no others, are down."""

    down: Rows[AlikeRisks]
    """One of each is down. Empty if it is unserved with none down."""
    probability: float
    """The probability that they are down together, whatever else is."""
    cause: UnservedCause
    """What they do to the demand."""


class Outcome(Result):
    """The response of any computation."""

    import_network: ImportNetworkResponse | MaybeNone
    """See NetworksService.ImportNetwork."""
    estimate_polynomial: EstimatePolynomialResponse | MaybeNone
    """See ReliabilityService.EstimatePolynomial."""
    evaluate_reliability: EvaluateReliabilityResponse | MaybeNone
    """See ReliabilityService.EvaluateReliability."""
    list_cuts: ListCutsResponse | MaybeNone
    """See ReliabilityService.ListCuts."""
    rank_risks: RankRisksResponse | MaybeNone
    """See ReliabilityService.RankRisks."""
    what_if: WhatIfResponse | MaybeNone
    """See ReliabilityService.WhatIf."""
    compare_routings: CompareRoutingsResponse | MaybeNone
    """See ReliabilityService.CompareRoutings."""
    route: RouteResponse | MaybeNone
    """See PlanningService.Route."""
    reroute: RerouteResponse | MaybeNone
    """See PlanningService.Reroute."""
    augment: AugmentResponse | MaybeNone
    """See PlanningService.Augment."""
    evaluate_vlb: EvaluateVlbResponse | MaybeNone
    """See VlbService.EvaluateVlb."""
    size_vlb: SizeVlbResponse | MaybeNone
    """See VlbService.SizeVlb."""
    map_vlb: MapVlbResponse | MaybeNone
    """See VlbService.MapVlb."""
    evaluate_slice: EvaluateSliceResponse | MaybeNone
    """See SlicesService.EvaluateSlice."""
    evaluate_slices: EvaluateSlicesResponse | MaybeNone
    """See SlicesService.EvaluateSlices."""
    find_best_tree: FindBestTreeResponse | MaybeNone
    """See SlicesService.FindBestTree."""
    map_slice: MapSliceResponse | MaybeNone
    """See SlicesService.MapSlice."""
    generate_topology: GenerateTopologyResponse | MaybeNone
    """See DesignService.GenerateTopology."""
    inspect_topology: InspectTopologyResponse | MaybeNone
    """See DesignService.InspectTopology."""
    evaluate_stress: EvaluateStressResponse | MaybeNone
    """See DesignService.EvaluateStress."""
    design_topology: DesignTopologyResponse | MaybeNone
    """See DesignService.DesignTopology."""
    evaluate_dependence: EvaluateDependenceResponse | MaybeNone
    """See DesignService.EvaluateDependence."""
    protect: ProtectResponse | MaybeNone
    """See PlanningService.Protect."""
    write_report: WriteReportResponse | MaybeNone
    """See ReliabilityService.WriteReport."""
    evaluate_traffic: EvaluateTrafficResponse | MaybeNone
    """See TrafficService.EvaluateTraffic."""
    size_capacity: SizeCapacityResponse | MaybeNone
    """See SizingService.SizeCapacity."""
    find_headroom: FindHeadroomResponse | MaybeNone
    """See SizingService.FindHeadroom."""
    tune_metrics: TuneMetricsResponse | MaybeNone
    """See SizingService.TuneMetrics."""
    admit_slices: AdmitSlicesResponse | MaybeNone
    """See AdmissionService.AdmitSlices."""
    find_corridors: FindCorridorsResponse | MaybeNone
    """See MapsService.FindCorridors."""
    find_disasters: FindDisastersResponse | MaybeNone
    """See MapsService.FindDisasters."""
    write_map: WriteMapResponse | MaybeNone
    """See MapsService.WriteMap."""
    rank_new_fibres: RankNewFibresResponse | MaybeNone
    """See PlanningService.RankNewFibres."""
    fit_outages: FitOutagesResponse | MaybeNone
    """See OutagesService.FitOutages."""
    check_calendar: CheckCalendarResponse | MaybeNone
    """See MaintenanceService.CheckCalendar."""
    evaluate_contracts: EvaluateContractsResponse | MaybeNone
    """See ContractsService.EvaluateContracts."""
    create_ledger: CreateLedgerResponse | MaybeNone
    """See LedgerService.CreateLedger."""
    replace_ledger_network: ReplaceLedgerNetworkResponse | MaybeNone
    """See LedgerService.ReplaceLedgerNetwork."""


class PaperFormula(Result):
    """The value of one of Weichenberg's formulas. Figures keep their digits down to about 1e-300."""

    name: str
    """Which formula, such as \"spanning trees\". Name and scope together are unique in a list."""
    scope: FormulaScope
    """What must stay joined."""
    kind: FormulaKind
    """What the figures are worth."""
    unreliability: float | None
    """The probability of a cut, if the formula gives it."""
    reliability: float | None
    """The probability of none, if the formula gives it."""
    breakdown: str
    """Why the figures mislead at these parameters. Empty if no reason is known."""


class Path(Result):
    """A path of a demand."""

    links: tuple[str, ...]
    """Logical links or bundles from one of its sources to one of its targets. It passes no router twice."""


class PhysicalLayer(Result):
    """Sites and the fibres between them."""

    nodes: Rows[Site]
    """The sites. At least one."""
    links: Rows[Fibre]
    """The fibres. They are undirected, and may be parallel."""


class Plan(Result):
    """Changes to a network, to be carried out in order."""

    steps: Rows[Step]
    """The changes."""
    before: Standing | MaybeNone
    """The network before the first. Absent if it lacked routes."""
    after: Standing | MaybeNone
    """The network after the last."""
    bound: Standing | MaybeNone
    """The physical layer between the routers' sites, with the routers' own failures: no routing does better."""
    gap: Gap | MaybeNone
    """How far the result is from that bound."""
    proved_optimal: bool
    """Whether the result is proved to have the largest min cut and the fewest such cuts, or the least unreliability,
    because it meets the bound or the logical bound."""
    programme: Programme | MaybeNone
    """How the method's integer programme ended, if it has one."""
    finished: bool
    """Whether the method ended by itself, and not for want of time."""
    warnings: tuple[str, ...]
    """What else the planner should know."""
    network: Network | MaybeNone
    """The resulting network."""
    stored: StoredIds | MaybeNone
    """Set if it was stored."""
    logical_bound: LogicalBound | MaybeNone
    """What no routing of these links beats, for want of links as well as of fibres. Absent if a link has no route, or
    the network is cut already."""
    stranded: Rows[Stranded]
    """The routes that could not be brought within the limits, with allow_unrouted."""
    knee_step: int | None
    """The step, from 0, after which the rest gain less for each km than the plan does as a whole. Absent unless the
    plan gains, and every fibre in use has a length."""
    router_down: Estimate | MaybeNone
    """The part of every unreliability here in which some router is itself down, which no plan changes. Absent if no
    router can be down."""


class PolynomialValue(Result):
    """A polynomial at one p."""

    p: float
    """Each fibre's unavailability."""
    unreliability: Estimate | MaybeNone
    """The probability of a cut."""
    reliability: Estimate | MaybeNone
    """The probability of none, which keeps its digits when it is small."""


class Position(Result):
    """A place: in degrees on the globe, or in km on a plane."""

    longitude: float | None
    """Degrees east, or x. Required."""
    latitude: float | None
    """Degrees north, or y. Required."""


class ProbabilityRange(Result):
    """A stretch of p with one verdict."""

    min_p: float
    """Where it starts."""
    max_p: float
    """Where it ends."""
    better: Better
    """The verdict."""


class Programme(Result):
    """How an integer programme ended."""

    objective: float | None
    """The programme's own objective for the result. Absent for a series of moves."""
    bound: float | None
    """No routing has a smaller one."""
    proved_optimal: bool
    """Whether the result is proved optimal for the programme; for a series of moves, whether each was."""


class Progress(Result):
    """How far a computation has come."""

    stage: str
    """What it is doing, for people. The wording may change."""
    fraction: float
    """How much of that stage is done, 0 to 1."""
    lower: float | None
    """A lower bound on the probability being estimated, so far."""
    upper: float | None
    """An upper bound on it, so far."""
    cut_counts: tuple[int, ...]
    """The first entries of the cut vector of the best network so far."""
    objective: float | None
    """The objective of the best solution so far, in a search that has a single one."""


class Proposal(Result):
    """A survivable slice with more links."""

    added_links: Rows[LogicalLink]
    """The new links, each parallel to one that was there."""
    network: Network | MaybeNone
    """The slice with them, and every link on the route that it then needs."""
    unreliability: Estimate | MaybeNone
    """Its true probability of a cut. Absent if skipped."""
    verdict: Verdict
    """Its verdict on the target."""
    disjoint_trees: Existence
    """Whether two Steiner trees on the routers' sites can avoid each other."""
    first_tree: tuple[str, ...]
    """The fibres of one such tree."""
    second_tree: tuple[str, ...]
    """The fibres of the other."""


class ProtectResponse(Result):
    """Backup routes to add, and what is amiss with those that there are."""

    steps: Rows[ProtectionStep]
    """The links to protect, in order."""
    before: Estimate | MaybeNone
    """The unreliability before the first step."""
    after: Estimate | MaybeNone
    """The same after the last."""
    bound: Estimate | MaybeNone
    """That of the routers and the fibres between their sites: no protection does better."""
    audit: Rows[Finding]
    """The given links whose routes are not diverse, the likeliest to fail together first."""
    finished: bool
    """Whether the search ended by itself, and not for want of time."""
    warnings: tuple[str, ...]
    """What else the planner should know."""
    network: Network | MaybeNone
    """The resulting network."""
    stored: StoredIds | MaybeNone
    """Set if it was stored."""
    router_down: Estimate | MaybeNone
    """The part of every unreliability here in which some router is itself down, which no plan changes. Absent if no
    router can be down."""
    assumptions: tuple[str, ...]
    """What the answer takes for granted, beyond the network's own data."""


class ProtectionStep(Result):
    """One link protected."""

    link: str
    """The link."""
    backup_route: tuple[str, ...]
    """Its new backup route."""
    new_route: tuple[str, ...]
    """Its new working route, if that has to move for a backup to be diverse."""
    shared: Rows[Risk]
    """What still takes down both routes, besides the link's two ends."""
    added_km: float | None
    """The km that the routes grow by. Absent unless every fibre has a length."""
    after: Estimate | MaybeNone
    """The unreliability after this step."""


class PushedDemand(Result):
    """A demand that a slice harms too much."""

    id: str
    """Its name."""
    availability: float | None
    """The availability that it is promised."""
    before: Estimate | MaybeNone
    """Its unavailability without the slice."""
    after: Estimate | MaybeNone
    """The same with it."""
    verdict: Promise
    """Against its target, with the slice."""
    breach_before: Estimate | MaybeNone
    """With max_breach: its chance of a breach without the slice."""
    breach_after: Estimate | MaybeNone
    """The same with it."""


class RankNewFibresResponse(Result):
    """The fibres that would save most. Each is judged on its own, so savings do not add up."""

    fibres: Rows[NewFibre]
    """The largest saving first. Those that save nothing are left out."""
    before: Estimate | MaybeNone
    """The unreliability as given. Absent if a link has no route."""
    baseline: Estimate | MaybeNone
    """The same after rerouting with no new fibre, which savings are measured from."""
    candidate_count: int
    """How many candidates there were."""
    tried_count: int
    """How many were rerouted over: all, or those that bridge the likeliest physical cuts."""
    finished: bool
    """Whether it ended by itself, and not for want of time."""
    network: Network | MaybeNone
    """The network with the first fibre, rerouted. Absent if there is none."""
    stored: StoredIds | MaybeNone
    """Set if it was stored."""
    candidate_notices: Rows[Notice]
    """What was dropped or assumed in reading candidate_content."""
    router_down: Estimate | MaybeNone
    """The part of every unreliability here in which some router is itself down, which no plan changes. Absent if no
    router can be down."""
    warnings: tuple[str, ...]
    """What else the planner should know about that network."""
    assumptions: tuple[str, ...]
    """What the answer takes for granted, beyond the network's own data."""


class RankRisksResponse(Result):
    """Every risk's part in the unreliability. Sampled bounds hold for all risks at once."""

    unreliability: Estimate | MaybeNone
    """The probability of a cut."""
    risks: Rows[RiskImportance]
    """Every risk, those whose removal would save most first."""
    outages_per_year: Estimate | MaybeNone
    """How often the network goes from connected to cut. Absent unless every risk that matters has a repair time."""
    worst_pair: NodePair | MaybeNone
    """The worst pair, if it was asked for; the figures are then that pair's."""
    cut_off_nodes: tuple[str, ...]
    """If the network is cut already, the terminals outside its largest part."""
    router_down: Estimate | MaybeNone
    """The part of the unreliability in which some terminal router is itself down: by itself, with a risk group or with
    its site. No fibre or route mends that. Absent if no terminal can be down."""
    cut_with_routers_up: Estimate | MaybeNone
    """The rest: the probability that all terminals are up, and yet parted. Absent likewise."""
    assumptions: tuple[str, ...]
    """What the answer takes for granted, beyond the network's own data."""


class Regime(Result):
    """The comparison at one end of the range of p."""

    better: Better
    """The routing whose cut vector is smaller, read from that end."""
    deciding_size: int | None
    """The size at which the vectors first differ, or may differ."""
    order: int
    """The k of k-lexicographic order: for how many sizes its partial sums stay no larger."""
    guaranteed_to: float | None
    """It is no worse from that end up to this p, by its partial sums."""
    first_difference_to: float | None
    """The same, from the first difference alone."""
    min_cut_to: float | None
    """The same, from a larger min cut alone. Low end only."""


class ReleaseSliceResponse(Result):
    """The slice is gone."""

    revision: int
    """The ledger's revision after the call."""


class ReplaceLedgerNetworkResponse(Result):
    """What the network does to the ledger's promises."""

    replaced: bool
    """Whether the ledger now has that network."""
    revision: int
    """The ledger's revision after the call."""
    broken: Rows[BrokenPromise]
    """The promises that break, or may: those of the base traffic, and then the slices' by name."""
    stranded: Rows[SliceResult]
    """The slices that name a router or a path which the network lacks. It is not put in place until they are changed or
    released."""
    warnings: tuple[str, ...]
    """What was not judged, or will stand in the way of admissions."""
    assumptions: tuple[str, ...]
    """What the answer takes for granted, beyond the network's own data."""


class RerouteResponse(Result):
    """The moves."""

    plan: Plan | MaybeNone
    """The result."""
    assumptions: tuple[str, ...]
    """What the answer takes for granted, beyond the network's own data."""


class Risk(Result):
    """Something that fails independently of everything else."""

    kind: RiskKind
    """What sort of thing it is. In a request it may be left out if the id is unambiguous, or has \"fibre:\", \"node:\",
    \"group:\", \"router:\" or \"link:\" before it. A bare id that a fibre, node or group has means that, even if a
    router or link has it too."""
    id: str
    """Its id in the network."""


class RiskCost(Result):
    """What one risk costs."""

    risk: Risk | MaybeNone
    """The risk."""
    unavailability: float
    """The share of time that it is down."""
    unserved_share: Estimate | MaybeNone
    """What the unserved share would fall by if it never failed. Below 0 for a failure that relieves congestion."""


class RiskCredit(Result):
    """What one risk costs in credits."""

    risk: Risk | MaybeNone
    """The risk."""
    credits: Estimate | MaybeNone
    """What the expected credits would fall by if it never failed. Below 0 for a failure that relieves congestion."""


class RiskGroup(Result):
    """A risk of its own, such as a duct, a line card or a power feed, that takes down all its members."""

    id: str
    """Its name."""
    links: tuple[str, ...]
    """Member fibres."""
    nodes: tuple[str, ...]
    """Member sites."""
    unavailability: float | None
    """The share of time that it is down, 0 to 1. Default: MTTR / (MTBF + MTTR)."""
    mtbf_hours: float | None
    """Mean up time between failures, in hours, above 0."""
    mttr_hours: float | None
    """Mean time to repair, in hours. Default: the failure model's."""
    stretch: Stretch | MaybeNone
    """Set on the groups that FindCorridors adds. It places the group on a map, and changes no probability."""
    routers: tuple[str, ...]
    """Member routers. With no logical layer, they are sites."""
    logical_links: tuple[str, ...]
    """Member logical links. With no logical layer, they are fibres."""


class RiskImportance(Result):
    """One risk's part in the unreliability."""

    risk: Risk | MaybeNone
    """The risk."""
    unavailability: float
    """Its own unavailability."""
    birnbaum: Estimate | MaybeNone
    """How much likelier a cut is with it failed than with it up."""
    birnbaum_rank: int
    """Its place by that measure, from 1."""
    saved_minutes_per_year: Estimate | MaybeNone
    """The downtime that would go if it never failed."""
    outages_per_year: Estimate | MaybeNone
    """How often its failing is what cuts the network. Absent without a repair time."""


class RouteMove(Result):
    """One route of a link, moved."""

    link: LogicalLink | MaybeNone
    """The link, with the new route as its `route`."""
    backup: int | None
    """Which of its backup routes moves, from 0. Not set if it is the working route."""


class RouteResponse(Result):
    """The routes."""

    plan: Plan | MaybeNone
    """The result, with no steps."""
    assumptions: tuple[str, ...]
    """What the answer takes for granted, beyond the network's own data."""


class Router(Result):
    """A logical node. It fails with its site, and by itself only if it has an unavailability or an MTBF. Its links are
    then down, and it is cut off."""

    id: str
    """Its name."""
    site: str
    """The site where it stands. Default: the site of the same name."""
    unavailability: float | None
    """The share of time that it is down, 0 to 1. Default: MTTR / (MTBF + MTTR)."""
    mtbf_hours: float | None
    """Mean up time between failures, in hours, above 0."""
    mttr_hours: float | None
    """Mean time to repair, in hours. Default: the failure model's."""
    overload: bool
    """The IGP sends no traffic through it, only to it and from it: IS-IS's overload bit."""


class Routing(Result):
    """A logical layer on a topology."""

    id: str
    """Set by the server."""
    name: str
    """A label for people. At most 256 bytes."""
    topology_id: str
    """The topology that it rides on. Required."""
    logical: LogicalLayer | MaybeNone
    """Its routers and links. Required."""
    risk_groups: Rows[RiskGroup]
    """The risk groups that hold its routers or links. Each takes the place of the topology's group of the same id, if
    there is one."""


class RowCounts(Result):
    """What became of a log's rows. The first two fields add up to the next six and the outages."""

    total: int
    """The rows of data."""
    further_elements: int
    """The elements that rows name after their first."""
    planned: int
    """Planned work."""
    no_outage: int
    """Cancelled, a false alarm, or with no impact."""
    unknown: int
    """About what the network does not have."""
    outside_period: int
    """Part of an outage that starts outside the period."""
    merged: int
    """Part of an outage that an earlier ticket began."""
    explained: int
    """Explained by an outage of something that the element depends on, as a link's is by a cut of its fibre."""
    still_down: int
    """Of the outages: those that had not ended when the log did."""
    unknown_length: int
    """Of the outages: those that ended at an unknown time."""


class RunResponse(Result):
    """News of a computation."""

    progress: Progress | MaybeNone
    """It is still running. Sent about ten times a second."""
    outcome: Outcome | MaybeNone
    """It has finished."""


class SavedFailureModel(Result):
    """A failure model that is kept with its network. Its fields are those of FailureModel, and one more."""

    fibre_unavailability: float | None
    """Replaces every fibre's unavailability, 0 to 1."""
    node_unavailability: float | None
    """Replaces every node's unavailability, 0 to 1."""
    cuts_per_km_year: float | None
    """Cuts per km and year of up time, for fibres with a length but no failure data."""
    mttr_hours: float | None
    """The repair time, in hours, of whatever has none of its own."""
    default_length_km: float | None
    """The length in km to assume, with the cut rate, for a fibre that has none."""
    router_unavailability: float | None
    """Replaces every router's unavailability, 0 to 1."""
    router_mttr_hours: float | None
    """The repair time, in hours, of a router that has none of its own. Default: mttr_hours."""
    repair_sigma: float | None
    """Repair times are lognormal with this sigma, 0 to 4, wherever their spread matters. Default: exponential."""


class Site(Result):
    """A physical node. It fails only if it has an unavailability or an MTBF."""

    id: str
    """Its name."""
    longitude: float | None
    """Degrees east, or km on a plane. Only questions about maps need it to be a place on either."""
    latitude: float | None
    """Degrees north, likewise."""
    unavailability: float | None
    """The share of time that it is down, 0 to 1. Default: MTTR / (MTBF + MTTR)."""
    mtbf_hours: float | None
    """Mean up time between failures, in hours, above 0."""
    mttr_hours: float | None
    """Mean time to repair, in hours. Default: the failure model's."""
    overload: bool
    """As for a router. It counts only where there is no logical layer."""


class SizeCapacityResponse(Result):
    """What to buy."""

    total_capacity: float
    """Of all links together, old and new. A link whose directions differ counts with the larger."""
    cost: float
    """Of the upgrades."""
    cost_lower_bound: float
    """No capacities that do the same cost less. For targets, it holds with confidence 1 - delta."""
    upgrades: Rows[Upgrade]
    """The links that get any modules: the most gain first, or with no gains, the most modules."""
    check: SizingCheck | MaybeNone
    """For targets: how the new network fares on states that the search did not see."""
    further_nines: Rows[FurtherNine]
    """For targets: what stricter ones would cost."""
    beyond_help: Rows[BeyondHelp]
    """For targets: the demands that no capacity brings to theirs, the worst first. Congestion adds no more to their
    downtime than their targets allow in all."""
    beyond_help_count: int
    """How many those are, listed or not."""
    cut_off: tuple[str, ...]
    """For failures: the demands that some of them leave with no path, or too slow."""
    cut_off_count: int
    """How many those are, listed or not."""
    states_judged: int
    """The states that were routed to choose the capacities."""
    network: Network | MaybeNone
    """The network with its new capacities."""
    stored: StoredIds | MaybeNone
    """Where it was stored, if it was."""
    warnings: tuple[str, ...]
    """What was not judged, or was left out."""
    contracts: ContractCheck | MaybeNone
    """With max_breach: how the contracts fare. There is then no check, further nine, list of those beyond help or lower
    bound above 0."""
    assumptions: tuple[str, ...]
    """What the answer takes for granted, beyond the network's own data."""


class SizeVlbResponse(Result):
    """The capacity that a mesh needs."""

    link_capacity: float
    """The largest capacity of any link."""
    capacities: Rows[LinkAmount]
    """Each link's capacity."""
    unprotected_fibres: tuple[str, ...]
    """For every_fibre_cut: fibres whose cut leaves some pair with no path, whatever the capacity."""
    loads: Rows[LinkAmount]
    """Each link's worst load under the given failure; 0 if it is down. Empty if some pair has no path."""
    congested: bool
    """Whether the mesh is down under that failure."""
    assumptions: tuple[str, ...]
    """What the answer takes for granted, beyond the network's own data."""


class SizingCheck(Result):
    """How a sized network fares on fresh samples."""

    passed: bool
    """Whether every demand that is not beyond help has an upper bound that meets its target."""
    demands: Rows[CheckedDemand]
    """Those demands, the ones that use most of what their targets allow first."""
    unserved_share: Estimate | MaybeNone
    """The expected share of all traffic that belongs to unserved demands."""
    samples: int
    """The states that were drawn afresh."""
    undecided_count: int
    """How many of those demands have an upper bound that is still too high. More states would settle them."""


class SliceRequest(Result):
    """A slice."""

    id: str
    """Its name. At most 256 bytes."""
    connections: Rows[Demand]
    """From 1 to 1,000, each one-way and judged on its own. In the traffic each is named SLICE/ID, or with no id,
    SLICE/SOURCE>TARGET. One that has paths keeps them. One with no availability only has to be served while nothing
    fails. Each has its own priority and max_loss, and may have other_sources and a fallback. None may have
    other_targets."""


class SliceResult(Result):
    """The answer for one slice."""

    id: str
    """Its name."""
    admission: Admission | MaybeNone
    """The decision."""
    error: ErrorReport | MaybeNone
    """Why it could not be judged."""
    revision: int
    """The ledger's revision that admitted it, or 0 if it is not recorded."""
    expire_time: datetime | None
    """If it is only held: when it lapses."""


class Slot(Result):
    """One slot of a series."""

    index: int
    """Its place in each demand's rates, from 0."""
    start_time: datetime | None
    """When it starts."""
    traffic: float
    """The rates of all demands in it, added up."""


class SlotRisk(Result):
    """How one slot of a series fares."""

    slot: Slot | MaybeNone
    """Which it is."""
    congestion: Estimate | MaybeNone
    """The probability that any demand is congested in it. The bounds are certain, and the value is the lower one."""


class SmallestTree(Result):
    """The smallest sets of fibres whose survival alone keeps the terminals joined."""

    _counts = ('count',)
    size: int
    """The size of the smallest found."""
    lower_bound: int
    """None is smaller than this."""
    count: int | None
    """How many there are of that size. Empty unless exact."""
    exact: bool
    """Whether size and count are proved."""


class Standing(Result):
    """How good a network is, and what its routes cost."""

    _counts = ('counts',)
    min_cut: int | None
    """The min cross-layer cut. Absent if no fibres cut it."""
    counts: tuple[int, ...]
    """The start of the cut vector, exactly; as long in every standing of a plan. Empty if too much work."""
    unreliability: Estimate | MaybeNone
    """Its unreliability. Absent without failure data."""
    route_hops: int
    """The fibres in all routes together, backups included."""
    route_km: float | None
    """The length of all routes together. Absent unless every fibre in use has one."""
    rough: bool
    """Whether the time budget ran out before its figures were known. min_cut is then a lower bound."""


class StartJobResponse(Result):
    """The job, new or not."""

    job: Job | MaybeNone
    """The job."""


class Step(Result):
    """One route moved, or one link routed or added."""

    link: LogicalLink | MaybeNone
    """The link, with the new route of this step alone."""
    added: bool
    """Whether the link is new, or had no route."""
    old_route: tuple[str, ...]
    """Its route before."""
    after: Standing | MaybeNone
    """The network after this step."""
    backup: int | None
    """Which of the link's backup routes this step is about, from 0. Absent for its working route."""
    extra_km: float | None
    """How much longer all routes are than before the plan. Absent unless the plan has a knee_step."""
    gain_share: float | None
    """The share of the plan's gain that is made by now: in unreliability, or with no failure data in the largest cuts
    counted. Absent likewise."""


class StoredIds(Result):
    """Where a resulting network was stored."""

    topology_id: str
    """Its topology."""
    routing_id: str
    """Its routing; empty if it has one layer."""
    traffic_id: str
    """Its traffic matrix; empty if it has no demands."""


class Stranded(Result):
    """A route that no path within the limits was found for."""

    link: str
    """The link."""
    backup: int | None
    """Which of its backup routes this is about, from 0. Absent for its working route."""
    constraint: str
    """The constraint that binds."""
    keeps_route: bool
    """Whether it stays where it was, against that limit. Otherwise it has no route, and the figures count it as
    absent."""


class StressPoint(Result):
    """A graph at one p."""

    p: float
    """Each link's unavailability."""
    all_terminal: Connectedness | MaybeNone
    """With every node a terminal, Ethernet's switches included."""
    worst_pair: Connectedness | MaybeNone
    """Of the pair likeliest to be parted. Absent if it was skipped or omitted."""
    formulas: Rows[PaperFormula]
    """Weichenberg's approximations and bounds, each flagged if it is over 10% from the figures above; and for
    dual-homed Ethernet, its exact values for the hosts."""


class Stretch(Result):
    """The part of a risk group's first fibre along which its members run together."""

    from_km: float
    """Where it starts, in km along that fibre's course from its end a."""
    to_km: float
    """Where it ends."""


class Summary(Result):
    """A stored topology, routing or traffic matrix, without its contents."""

    id: str
    """Its id."""
    name: str
    """Its label."""
    topology_id: str
    """For a routing, the topology that it rides on."""
    nodes: int
    """The nodes of its own layer."""
    links: int
    """The links of its own layer."""
    create_time: datetime | None
    """When it was first stored."""
    demands: int
    """The demands of a traffic matrix."""


class SuspectedGroup(Result):
    """Fibres that fail together too often for chance."""

    id: str
    """The id of its risk group."""
    fibres: tuple[str, ...]
    """Its fibres."""
    events: int
    """How often they failed together."""
    chance: float
    """The chance that some pair of unrelated fibres coincides as strikingly as its most striking pair does."""
    is_new: bool
    """Whether it was added. Otherwise the network had a group of just these fibres, which got the log's figures."""


class Switch(Result):
    """A link that leaves its working route."""

    link: str
    """The link."""
    backup: int | None
    """Which of its backup routes it takes, from 0. Absent if it is restored."""
    route: tuple[str, ...]
    """The fibres that it runs on. A restored link takes the fewest km, or the fewest fibres if one has no length."""


class TableReading(Result):
    """How a table was understood."""

    name: str
    """The name of its sheet or section, if it has one."""
    holds: str
    """What its rows are, for people."""
    rows: int
    """Its rows of data."""
    columns: Rows[ColumnReading]
    """Its columns, from left to right."""


class Timeline(Result):
    """When the slots of a series are. Only demands with rates take one."""

    start_time: datetime | None
    """When the first slot starts, to the second, from 1970 to 2199. Required."""
    slot_seconds: int
    """How long each slot is: from 1 second to 366 days. Required."""


class Topology(Result):
    """Fibres and their risks."""

    id: str
    """Set by the server."""
    name: str
    """A label for people. At most 256 bytes."""
    physical: PhysicalLayer | MaybeNone
    """The fibre plant. Required."""
    risk_groups: Rows[RiskGroup]
    """Fibres and nodes that fail together. A group that holds routers or logical links goes in the routing."""
    failure_model: SavedFailureModel | MaybeNone
    """What every question about it, or about a routing on it, takes for its failure model."""


class TrafficEngineering(Result):
    """What the best split of every demand over any paths achieves in one state. It heeds no pinned path and no limit on
    delay."""

    carries_everything: bool | None
    """Whether all demands can be carried with no link overloaded. Absent if the bounds leave that open."""
    demands_without_path: int
    """The demands that have no path at all. The utilisations leave them out."""
    lower: float
    """The highest utilisation can be no lower than this."""
    upper: float | None
    """It can be this low: as low as `lower`, if the programme was solved in time."""


class TrafficMatrix(Result):
    """Demands that can be put on any network that has their routers."""

    id: str
    """Set by the server."""
    name: str
    """A label for people. At most 256 bytes."""
    demands: Rows[Demand]
    """The demands. From 1 to 2,000,000."""
    timeline: Timeline | MaybeNone
    """When the slots of their rates are. Default: hours from a Monday at 00:00 UTC."""


class TrafficOptions(Result):
    """How to judge a network's traffic."""

    resolution: float | None
    """A figure is also narrow enough when both its bounds are within this of it. From 0 to 1. Default: 1e-6."""
    max_utilisation: float | None
    """The share of its capacity above which a link is overloaded. Above 0, and at most 1. Default: 1."""
    scale: float | None
    """Multiplies every rate. Default: 1."""
    default_capacity: float | None
    """The capacity of each link that has none."""
    metrics: Metrics
    """Where the metrics come from."""
    default_availability: float | None
    """The availability promised to each demand that has no promise of its own, 0 to 1."""
    all_pairs: bool
    """In place of the demands and capacities, ask whether each pair of routers is joined."""
    gateways: tuple[str, ...]
    """In place of the demands and capacities, ask whether each customer reaches any of these routers."""
    customers: tuple[str, ...]
    """The routers that need a gateway. Default: all others."""
    max_demands: int | None
    """List only this many demands, the worst first: those that are unserved now, that miss their promise, that may, and
    then by unavailability. Default: all, in their own order."""
    ends_never_fail: bool
    """Count a demand as served while its own end is down, as core SLAs do: all its sources, or all its targets. That
    failure still counts for every other demand."""
    peak: bool
    """In place of a series, judge one matrix with each demand at its highest rate."""
    percentile: float | None
    """The same with each demand at this percentile of its own rates, from 1 to 100: the lowest rate that at least so
    many slots in a hundred do not exceed."""
    only: tuple[Promise, ...]
    """List only the demands with these verdicts. A contract's is on its average, and a window lists all its demands.
    The counts and the totals stay those of all. Default: all."""


class Tree(Result):
    """A spanning tree on its routes."""

    links: tuple[str, ...]
    """Its links."""
    fibres: tuple[str, ...]
    """The fibres under them."""
    probability: float
    """The probability that all of those are up."""


class TreeSet(Result):
    """Some spanning trees, and what they protect together."""

    trees: Rows[Tree]
    """The trees."""
    shared_fibres: tuple[str, ...]
    """The fibres that all of them use."""
    probability: float
    """The probability that all of those are up."""


class TuneMetricsResponse(Result):
    """Better metrics, or the network's own."""

    changes: Rows[MetricChange]
    """In the order in which they were found. Each member of a bundle is listed."""
    before: Estimate | MaybeNone
    """The expected share of all traffic that belongs to unserved demands, without the changes."""
    after: Estimate | MaybeNone
    """The same with them."""
    saving: Estimate | MaybeNone
    """The difference, on fresh samples. Its lower bound is above 0 if there are changes."""
    finished: bool
    """Whether the search ended because no single change helped any more, and not for want of time."""
    network: Network | MaybeNone
    """The network with the changes made."""
    stored: StoredIds | MaybeNone
    """Where it was stored, if it was."""
    warnings: tuple[str, ...]
    """What was not judged, or was left out."""
    assumptions: tuple[str, ...]
    """What the answer takes for granted, beyond the network's own data."""


class UnservedDemand(Result):
    """A demand that works leave unserved."""

    id: str
    """Its id."""
    cause: UnservedCause
    """Why."""


class Upgrade(Result):
    """The modules for one link."""

    link: str
    """The link."""
    modules: int
    """How many."""
    capacity_before: float
    """Its capacity without them."""
    capacity_after: float
    """Its capacity with them."""
    cost: float
    """What they cost."""
    gain: float | None
    """For targets: about the share of all traffic that would be lost besides if they, or their bundle's, were left out.
    Absent if there was no time to find it."""
    needed_for: Rows[Risk]
    """For failures: some that need them all. Empty if they are needed with nothing down."""
    return_capacity_before: float | None
    """Its capacity from b to a without them, if that differs. They add to both directions."""
    return_capacity_after: float | None
    """The same with them."""


class VlbBounds(Result):
    """Inclusion-exclusion bounds. They are certain, but may lie outside 0 to 1."""

    level: int
    """The level."""
    lower: float
    """The lower bound."""
    upper: float
    """The upper bound."""


class Waiver(Result):
    """What a demand is held to, since someone confirmed a network that breaks its promise."""

    id: str
    """The demand's or connection's name."""
    max_unavailability: float
    """No admission may take its unavailability past this."""


class WatchJobResponse(Result):
    """News of a job."""

    job: Job | MaybeNone
    """The job as it now stands."""


class WatchLedgerResponse(Result):
    """The next entry."""

    entry: LedgerEntry | MaybeNone
    """It."""


class WhatIfResponse(Result):
    """What those failures do."""

    dropped_links: tuple[str, ...]
    """The logical links that go down."""
    cut_off_nodes: tuple[str, ...]
    """The routers outside the part that holds the most terminals."""
    unreliability: Estimate | MaybeNone
    """The probability of a cut while the other risks fail as usual."""
    worst_pair: NodePair | MaybeNone
    """The worst pair, if it was asked for."""
    switches: Rows[Switch]
    """The logical links that stay up on another route."""
    traffic: EvaluateTrafficResponse | MaybeNone
    """The loads and the unserved demands while they are down, and the risk that remains."""
    engineering: TrafficEngineering | MaybeNone
    """Whether ideal traffic engineering could carry everything then. Set if the links have capacities."""
    warnings: tuple[str, ...]
    """What was left out."""
    router_down: Estimate | MaybeNone
    """The part of the unreliability in which some terminal router is itself down: by itself, with a risk group or with
    its site. No fibre or route mends that. Absent if no terminal can be down."""
    cut_with_routers_up: Estimate | MaybeNone
    """The rest: the probability that all terminals are up, and yet parted. Absent likewise."""
    window: Window | MaybeNone
    """Each demand's chance of being hit while they are down. Set if the request has hours."""
    assumptions: tuple[str, ...]
    """What the answer takes for granted, beyond the network's own data."""


class Window(Result):
    """What a maintenance window puts at risk. It starts with nothing else down, repair times are exponential, and
    switching takes no time."""

    hours: float
    """Its length."""
    demands: Rows[Exposure]
    """The demands. With max_demands, those that are likeliest to be hit."""
    demand_count: int
    """How many there are, listed or not."""
    accuracy_met: bool
    """Whether every chance is as narrow as was asked."""
    safest_start: Slot | MaybeNone
    """If a series can congest the links: the slot in which it is safest to start. The demands' figures are for that
    start."""


class WorkCounts(Result):
    """What became of the rows and notices. The first field is the sum of the rest."""

    total: int
    """All of them."""
    judged: int
    """Those that gave windows."""
    superseded: int
    """Replaced or repeated by a later notice."""
    cancelled: int
    """Called off."""
    completed: int
    """Done."""
    no_impact: int
    """With no impact on any circuit."""
    outside_period: int
    """With no window in the period."""
    unknown: int
    """About no circuit that the network has."""


class WorkHarm(Result):
    """What works do to routers and demands."""

    cut_off_nodes: tuple[str, ...]
    """The routers outside the largest part of the network."""
    unserved: Rows[UnservedDemand]
    """The demands that are unserved: the largest, up to the options' max_demands."""
    unserved_count: int
    """How many there are, listed or not."""
    unserved_rate: float
    """Their rates, added up."""


class WorkWindow(Result):
    """One work, on one night."""

    id: str
    """Its maintenance id, or else its summary or its row."""
    provider: str
    """Who does it, if that is known."""
    start_time: datetime | None
    """When it opens."""
    end_time: datetime | None
    """When it closes."""
    down: Rows[Risk]
    """What it takes down."""
    unprotected: Rows[Risk]
    """What it leaves with reduced redundancy."""
    harm: WorkHarm | MaybeNone
    """What it does by itself. Not set if that is nothing."""


class WriteMapResponse(Map):
    """A map."""

    geojson: str
    """The file, which ImportNetwork reads back."""
    warnings: tuple[str, ...]
    """What could not be drawn."""
    assumptions: tuple[str, ...]
    """What the answer takes for granted, beyond the network's own data."""


class WriteReportResponse(Report):
    """A page about a network."""

    html: str
    """The page, which needs no other file."""
    evaluation: EvaluateReliabilityResponse | MaybeNone
    """Its headline figures."""
    warnings: tuple[str, ...]
    """What was assumed or left out."""
    assumptions: tuple[str, ...]
    """What the answer takes for granted, beyond the network's own data."""
