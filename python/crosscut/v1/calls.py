# Generated from the protos by python/generate.py. Do not edit.
"""A method for each call."""

from collections.abc import Iterable
from typing import Literal

from crosscut._caller import Caller
from crosscut._fields import Fields
from crosscut._files import File
from crosscut._progress import OnProgress
from crosscut._requests import NetworkLike
from crosscut.v1 import results


class Calls(Caller):
    """The calls of every service."""

    def admit(
        self,
        network: NetworkLike | None = None,
        *,
        traffic_id: str | None = None,
        inline_traffic: Fields | None = None,
        fibre_unavailability: float | None = None,
        node_unavailability: float | None = None,
        cuts_per_km_year: float | None = None,
        mttr_hours: float | None = None,
        default_length_km: float | None = None,
        router_unavailability: float | None = None,
        router_mttr_hours: float | None = None,
        epsilon: float | None = None,
        delta: float | None = None,
        seed: int | None = None,
        resolution: float | None = None,
        max_utilisation: float | None = None,
        scale: float | None = None,
        default_capacity: float | None = None,
        metrics: Literal["hops", "km", "inverse_capacity"] | None = None,
        default_availability: float | None = None,
        all_pairs: bool | None = None,
        gateways: Iterable[str] | None = None,
        customers: Iterable[str] | None = None,
        max_demands: int | None = None,
        ends_never_fail: bool | None = None,
        peak: bool | None = None,
        percentile: float | None = None,
        only: Iterable[Literal["meets", "misses", "undecided"]] | None = None,
        time_budget_seconds: float | None = None,
        candidates: Iterable[Fields] | None = None,
        ietf: Fields | None = None,
        in_turn: bool | None = None,
        store: bool | None = None,
        include_network: bool | None = None,
        max_state_bytes: int | None = None,
        skip_cache: bool | None = None,
        max_breach: float | None = None,
        period_hours: float | None = None,
        repair_sigma: float | None = None,
        min_outage_seconds: float | None = None,
        restore_seconds: float | None = None,
        converge_seconds: float | None = None,
        ledger: str | None = None,
        hold_seconds: float | None = None,
        dry_run: bool | None = None,
        all_or_nothing: bool | None = None,
        change: bool | None = None,
        progress: OnProgress = None,
        job: str | None = None,
        timeout: float | None = None,
    ) -> results.AdmitSlicesResponse:
        """Admits a slice only if it meets its own targets and every promise that held still does, in every class. The
        network's states are cached, so further calls about the same traffic take milliseconds.

        Args:
            network: The network, with the traffic that it carries, if any. Give this or `ledger`.
            traffic_id: Stored demands, in place of the network's own.
            inline_traffic: The same, as a TrafficMatrix.
            fibre_unavailability: Replaces every fibre's unavailability, 0 to 1.
            node_unavailability: Replaces every node's unavailability, 0 to 1.
            cuts_per_km_year: Cuts per km and year of up time, for fibres with a length but no failure data. Needs a
                repair time.
            mttr_hours: The repair time, in hours, of whatever has none of its own.
            default_length_km: The length in km to assume, with the cut rate, for a fibre that has none. Default: that
                is an error.
            router_unavailability: Replaces every router's unavailability, 0 to 1.
            router_mttr_hours: The repair time, in hours, of a router that has none of its own. Default: mttr_hours.
            epsilon: The error allowed, relative unless the method says otherwise. From 1e-6 to below 1. Default: 0.01.
            delta: The chance allowed of a larger error. From 1e-15 to below 1. Default: 0.01.
            seed: The same request and seed give the same answer. Default: 0, or any seed of a cached estimate.
            resolution: A figure is also narrow enough when both its bounds are within this of it. From 0 to 1. Default:
                1e-6.
            max_utilisation: The share of its capacity above which a link is overloaded. Above 0, and at most 1.
                Default: 1.
            scale: Multiplies every rate. Default: 1.
            default_capacity: The capacity of each link that has none.
            metrics: Where the metrics come from.
            default_availability: The availability promised to each demand that has no promise of its own, 0 to 1.
            all_pairs: In place of the demands and capacities, ask whether each pair of routers is joined.
            gateways: In place of the demands and capacities, ask whether each customer reaches any of these routers.
            customers: The routers that need a gateway. Default: all others.
            max_demands: List only this many demands, the worst first: those that are unserved now, that miss their
                promise, that may, and then by unavailability. Default: all, in their own order.
            ends_never_fail: Count a demand as served while its own end is down, as core SLAs do: all its sources, or
                all its targets. That failure still counts for every other demand.
            peak: In place of a series, judge one matrix with each demand at its highest rate.
            percentile: The same with each demand at this percentile of its own rates, from 1 to 100: the lowest rate
                that at least so many slots in a hundred do not exceed.
            only: List only the demands with these verdicts. A contract's is on its average, and a window lists all its
                demands. The counts and the totals stay those of all. Default: all.
            time_budget_seconds: Fewer states are then judged, and a slice that is not reached in time gets an error.
            candidates: The slices. With those below, from 1 to 10,000.
            ietf: Further slices, as an orchestrator sends them.
            in_turn: Add each admitted slice to the traffic before the next is judged. By default each is judged alone.
            store: Store the traffic with the admitted slices. It implies in_turn.
            include_network: Return the network with that traffic. It implies in_turn.
            max_state_bytes: The most memory for the network's states. More of them give narrower bounds, but are cached
                only within the server's limit. Default: half of that limit, and at least 16 MiB. More than half the
                memory budget counts as that half.
            skip_cache: Route the states afresh, even if they are cached.
            max_breach: Judge each target as a contract: it holds if its chance of a breach in a period is at most this,
                above 0 and below 1. Each slice then takes a simulation, and a refusal has no binding and no offers.
                Default: judge the average.
            period_hours: The time over which availability is measured. Above 0. Default: 730, which is a month.
            repair_sigma: Repair times are lognormal with this sigma, 0 to 4, and their usual means. Default: that of
                the network's failure model, and with none there they are exponential.
            min_outage_seconds: An outage that is shorter in all counts for nothing.
            restore_seconds: A restorable link is down for this long each time it loses the route in use.
            converge_seconds: A demand is unserved for this long each time a link on its paths goes down.
            ledger: Judge the slices in turn against the ledger of this name, and record those that are admitted. The
                ledger has the network and the rules, so give none here. A slice that it has already gets its first
                answer.
            hold_seconds: With `ledger`: only reserve the slices, for up to 86,400 seconds. Each then lapses unless it
                is confirmed, by ConfirmSlice or by sending it again without this.
            dry_run: With `ledger`: record nothing. A read-only token may do this.
            all_or_nothing: With `ledger`: admit all the slices or none.
            change: With `ledger`: a slice takes the place of the one of its name, which stays if the new one is not
                admitted. Without this, another slice under a taken name gets the error ALREADY_EXISTS.
        """
        fields: dict[str, object] = {"network":network, "network.traffic_id":traffic_id,
            "network.inline_traffic":inline_traffic, "failure_model.fibre_unavailability":fibre_unavailability,
            "failure_model.node_unavailability":node_unavailability, "failure_model.cuts_per_km_year":cuts_per_km_year,
            "failure_model.mttr_hours":mttr_hours, "failure_model.default_length_km":default_length_km,
            "failure_model.router_unavailability":router_unavailability,
            "failure_model.router_mttr_hours":router_mttr_hours, "accuracy.epsilon":epsilon, "accuracy.delta":delta,
            "accuracy.seed":seed, "options.resolution":resolution, "options.max_utilisation":max_utilisation,
            "options.scale":scale, "options.default_capacity":default_capacity, "options.metrics":metrics,
            "options.default_availability":default_availability, "options.all_pairs":all_pairs,
            "options.gateways":gateways, "options.customers":customers, "options.max_demands":max_demands,
            "options.ends_never_fail":ends_never_fail, "options.peak":peak, "options.percentile":percentile,
            "options.only":only, "time_budget_seconds":time_budget_seconds, "candidates":candidates, "ietf":ietf,
            "in_turn":in_turn, "store":store, "include_network":include_network, "max_state_bytes":max_state_bytes,
            "skip_cache":skip_cache, "max_breach":max_breach, "terms.period_hours":period_hours,
            "terms.repair_sigma":repair_sigma, "terms.min_outage_seconds":min_outage_seconds,
            "terms.restore_seconds":restore_seconds, "terms.converge_seconds":converge_seconds, "ledger":ledger,
            "hold_seconds":hold_seconds, "dry_run":dry_run, "all_or_nothing":all_or_nothing, "change":change}
        return self._compute("AdmitSlices", fields, results.AdmitSlicesResponse, progress, job, timeout)

    def analyze(
        self,
        network: NetworkLike,
        *,
        traffic_id: str | None = None,
        inline_traffic: Fields | None = None,
        fibre_unavailability: float | None = None,
        node_unavailability: float | None = None,
        cuts_per_km_year: float | None = None,
        mttr_hours: float | None = None,
        default_length_km: float | None = None,
        router_unavailability: float | None = None,
        router_mttr_hours: float | None = None,
        terminals: Iterable[str] | None = None,
        worst_pair: bool | None = None,
        engine: Literal["exact", "sample", "enumerate"] | None = None,
        epsilon: float | None = None,
        delta: float | None = None,
        seed: int | None = None,
        time_budget_seconds: float | None = None,
        progress: OnProgress = None,
        job: str | None = None,
        timeout: float | None = None,
    ) -> results.EvaluateReliabilityResponse:
        """Finds the probability of a cut under real failure data.

        Args:
            network: The network. Required.
            traffic_id: Stored demands, in place of the network's own.
            inline_traffic: The same, as a TrafficMatrix.
            fibre_unavailability: Replaces every fibre's unavailability, 0 to 1.
            node_unavailability: Replaces every node's unavailability, 0 to 1.
            cuts_per_km_year: Cuts per km and year of up time, for fibres with a length but no failure data. Needs a
                repair time.
            mttr_hours: The repair time, in hours, of whatever has none of its own.
            default_length_km: The length in km to assume, with the cut rate, for a fibre that has none. Default: that
                is an error.
            router_unavailability: Replaces every router's unavailability, 0 to 1.
            router_mttr_hours: The repair time, in hours, of a router that has none of its own. Default: mttr_hours.
            terminals: The routers that must stay joined: two or more. Others still relay. Default: all.
            worst_pair: Find the pair of routers that is likeliest to be parted, among at most 2,000, in place of
                terminals.
            engine: The engine.
            epsilon: The error allowed, relative unless the method says otherwise. From 1e-6 to below 1. Default: 0.01.
            delta: The chance allowed of a larger error. From 1e-15 to below 1. Default: 0.01.
            seed: The same request and seed give the same answer. Default: 0, or any seed of a cached estimate.
            time_budget_seconds: Return the interval reached after this many seconds. ENGINE_EXACT fails instead.
                Default: no limit.
        """
        fields: dict[str, object] = {"network":network, "network.traffic_id":traffic_id,
            "network.inline_traffic":inline_traffic, "failure_model.fibre_unavailability":fibre_unavailability,
            "failure_model.node_unavailability":node_unavailability, "failure_model.cuts_per_km_year":cuts_per_km_year,
            "failure_model.mttr_hours":mttr_hours, "failure_model.default_length_km":default_length_km,
            "failure_model.router_unavailability":router_unavailability,
            "failure_model.router_mttr_hours":router_mttr_hours, "options.terminals":terminals,
            "options.worst_pair":worst_pair, "options.engine":engine, "options.accuracy.epsilon":epsilon,
            "options.accuracy.delta":delta, "options.accuracy.seed":seed,
            "options.time_budget_seconds":time_budget_seconds}
        return self._compute("EvaluateReliability", fields, results.EvaluateReliabilityResponse, progress, job, timeout)

    def augment(
        self,
        network: NetworkLike,
        *,
        traffic_id: str | None = None,
        inline_traffic: Fields | None = None,
        method: Literal["shortest_paths", "programme"] | None = None,
        paths: int | None = None,
        extra_sizes: int | None = None,
        objective: Literal["unreliability"] | None = None,
        fibre_unavailability: float | None = None,
        node_unavailability: float | None = None,
        cuts_per_km_year: float | None = None,
        mttr_hours: float | None = None,
        default_length_km: float | None = None,
        router_unavailability: float | None = None,
        router_mttr_hours: float | None = None,
        max_moves: int | None = None,
        pinned_links: Iterable[str] | None = None,
        max_route_km: float | None = None,
        max_route_hops: int | None = None,
        max_links_per_fibre: int | None = None,
        forbidden_fibres: Iterable[str] | None = None,
        allowed_pairs: Iterable[Fields] | None = None,
        max_stretch: float | None = None,
        max_extra_km: float | None = None,
        allow_unrouted: bool | None = None,
        epsilon: float | None = None,
        delta: float | None = None,
        seed: int | None = None,
        time_budget_seconds: float | None = None,
        kicks: int | None = None,
        solver: Literal["microlp", "highs"] | None = None,
        store: bool | None = None,
        links: int | None = None,
        target_availability: float | None = None,
        progress: OnProgress = None,
        job: str | None = None,
        timeout: float | None = None,
    ) -> results.AugmentResponse:
        """Adds logical links.

        Args:
            network: The network. Required.
            traffic_id: Stored demands, in place of the network's own.
            inline_traffic: The same, as a TrafficMatrix.
            method: The method.
            paths: For SHORTEST_PATHS, the paths tried for each link: 1 to 10,000. Default: 100.
            extra_sizes: For PROGRAMME, how many cut sizes above the min cut are weighed too: 0 to 2.
            objective: What to improve.
            fibre_unavailability: Replaces every fibre's unavailability, 0 to 1.
            node_unavailability: Replaces every node's unavailability, 0 to 1.
            cuts_per_km_year: Cuts per km and year of up time, for fibres with a length but no failure data. Needs a
                repair time.
            mttr_hours: The repair time, in hours, of whatever has none of its own.
            default_length_km: The length in km to assume, with the cut rate, for a fibre that has none. Default: that
                is an error.
            router_unavailability: Replaces every router's unavailability, 0 to 1.
            router_mttr_hours: The repair time, in hours, of a router that has none of its own. Default: mttr_hours.
            max_moves: The most routes, working or backup, that may end up elsewhere. Route ignores it.
            pinned_links: Links that keep their routes.
            max_route_km: The longest route, in km. Every fibre then needs a length.
            max_route_hops: The most fibres in a route.
            max_links_per_fibre: The most routes on one fibre, backups included, after every step.
            forbidden_fibres: Fibres that no route may use.
            allowed_pairs: The only pairs of routers that a new link may join. At most 200,000.
            max_stretch: No route is more than this many times as long as the shortest between its sites: 1 or more.
                Every fibre then needs a length.
            max_extra_km: The most km that all routes together may grow by. A link with no route starts from its
                shortest, and a new link from nothing. Not for Route's integer programmes.
            allow_unrouted: Go on without the links that cannot be routed within the limits, and name them in the plan.
            epsilon: The error allowed, relative unless the method says otherwise. From 1e-6 to below 1. Default: 0.01.
            delta: The chance allowed of a larger error. From 1e-15 to below 1. Default: 0.01.
            seed: The same request and seed give the same answer. Default: 0, or any seed of a cached estimate.
            time_budget_seconds: Answer in this many seconds, within a tenth and half a second, with the best found by
                then. Default: about a second of search for each 1,000 fibres, and at most 20 for integer programmes.
            kicks: Kicks out of a local optimum, at each stage of the default method; 0 stops at the first. Default: as
                many as the time allows.
            solver: The solver for integer programmes.
            store: Store the resulting network too.
            links: How many to add, at most 1,000. Default: 1. With a target, the most to add; default: 100.
            target_availability: Add links until the probability of staying connected is surely this much, 0 to 1.
        """
        fields: dict[str, object] = {"network":network, "network.traffic_id":traffic_id,
            "network.inline_traffic":inline_traffic, "moves.method":method, "moves.paths":paths,
            "moves.extra_sizes":extra_sizes, "options.objective":objective,
            "options.failure_model.fibre_unavailability":fibre_unavailability,
            "options.failure_model.node_unavailability":node_unavailability,
            "options.failure_model.cuts_per_km_year":cuts_per_km_year, "options.failure_model.mttr_hours":mttr_hours,
            "options.failure_model.default_length_km":default_length_km,
            "options.failure_model.router_unavailability":router_unavailability,
            "options.failure_model.router_mttr_hours":router_mttr_hours, "options.constraints.max_moves":max_moves,
            "options.constraints.pinned_links":pinned_links, "options.constraints.max_route_km":max_route_km,
            "options.constraints.max_route_hops":max_route_hops,
            "options.constraints.max_links_per_fibre":max_links_per_fibre,
            "options.constraints.forbidden_fibres":forbidden_fibres, "options.constraints.allowed_pairs":allowed_pairs,
            "options.constraints.max_stretch":max_stretch, "options.constraints.max_extra_km":max_extra_km,
            "options.constraints.allow_unrouted":allow_unrouted, "options.accuracy.epsilon":epsilon,
            "options.accuracy.delta":delta, "options.accuracy.seed":seed,
            "options.time_budget_seconds":time_budget_seconds, "options.kicks":kicks, "options.solver":solver,
            "options.store":store, "links":links, "target_availability":target_availability}
        return self._compute("Augment", fields, results.AugmentResponse, progress, job, timeout)

    def cancel_job(
        self,
        id: str,
        *,
        timeout: float | None = None,
    ) -> results.CancelJobResponse:
        """Stops a job. One that has ended already stays as it is. Needs write access.

        Args:
            id: Its id. Required.
        """
        fields: dict[str, object] = {"id":id}
        return self._ask("CancelJob", fields, results.CancelJobResponse, timeout)

    def check_calendar(
        self,
        network: NetworkLike,
        *,
        traffic_id: str | None = None,
        inline_traffic: Fields | None = None,
        calendars: Iterable[File] | None = None,
        circuits: File | None = None,
        since: str | None = None,
        until: str | None = None,
        time_zone: str | None = None,
        date_order: Literal["dmy", "mdy", "ymd"] | None = None,
        columns: Iterable[Fields] | None = None,
        skip_unknown: bool | None = None,
        at_risk: bool | None = None,
        failed: Iterable[str | Fields] | None = None,
        terminals: Iterable[str] | None = None,
        resolution: float | None = None,
        max_utilisation: float | None = None,
        scale: float | None = None,
        default_capacity: float | None = None,
        metrics: Literal["hops", "km", "inverse_capacity"] | None = None,
        default_availability: float | None = None,
        all_pairs: bool | None = None,
        gateways: Iterable[str] | None = None,
        customers: Iterable[str] | None = None,
        max_demands: int | None = None,
        ends_never_fail: bool | None = None,
        peak: bool | None = None,
        percentile: float | None = None,
        only: Iterable[Literal["meets", "misses", "undecided"]] | None = None,
        time_budget_seconds: float | None = None,
        progress: OnProgress = None,
        job: str | None = None,
        timeout: float | None = None,
    ) -> results.CheckCalendarResponse:
        """The works that cut routers off or leave demands unserved: by themselves, or only because they overlap.

        Args:
            network: The network. Required.
            traffic_id: Stored demands, in place of the network's own.
            inline_traffic: The same, as a TrafficMatrix.
            calendars: The works: tables, workbooks, or iCalendar notices with the X-MAINTNOTE properties. At most
                10,000 files, with 100,000 windows in all. Required.
            circuits: A table with a carrier's circuit id in its first column, and what that is in the network in its
                second. Default: circuits are named as the network's fibres, links, routers, sites and risk groups are.
            since: Leave out the windows that have closed by then, such as 2027-03-01. Default: none.
            until: Leave out those that open then or later. A work that recurs for ever needs it.
            time_zone: The zone of the times that state none. It is needed if only some state one. Default: UTC.
            date_order: The order of the numbers in a table's dates.
            columns: Roles for a table's columns whose headers are not known: as for a log of outages, or id or
                provider.
            skip_unknown: Leave out, with a notice, the circuits that the network does not have. Default: they are
                refused.
            at_risk: Take a circuit with reduced redundancy as down. Default: only while two such works on it overlap.
            failed: Risks that are down throughout, such as a cut that is not yet mended.
            terminals: The routers that must stay joined. Default: all that are not under works themselves.
            resolution: A figure is also narrow enough when both its bounds are within this of it. From 0 to 1. Default:
                1e-6.
            max_utilisation: The share of its capacity above which a link is overloaded. Above 0, and at most 1.
                Default: 1.
            scale: Multiplies every rate. Default: 1.
            default_capacity: The capacity of each link that has none.
            metrics: Where the metrics come from.
            default_availability: The availability promised to each demand that has no promise of its own, 0 to 1.
            all_pairs: In place of the demands and capacities, ask whether each pair of routers is joined.
            gateways: In place of the demands and capacities, ask whether each customer reaches any of these routers.
            customers: The routers that need a gateway. Default: all others.
            max_demands: List only this many demands, the worst first: those that are unserved now, that miss their
                promise, that may, and then by unavailability. Default: all, in their own order.
            ends_never_fail: Count a demand as served while its own end is down, as core SLAs do: all its sources, or
                all its targets. That failure still counts for every other demand.
            peak: In place of a series, judge one matrix with each demand at its highest rate.
            percentile: The same with each demand at this percentile of its own rates, from 1 to 100: the lowest rate
                that at least so many slots in a hundred do not exceed.
            only: List only the demands with these verdicts. A contract's is on its average, and a window lists all its
                demands. The counts and the totals stay those of all. Default: all.
            time_budget_seconds: Give up after this long. Default: no limit.
        """
        fields: dict[str, object] = {"network":network, "network.traffic_id":traffic_id,
            "network.inline_traffic":inline_traffic, "calendar_content":calendars, "circuit_content":circuits,
            "since":since, "until":until, "time_zone":time_zone, "date_order":date_order, "columns":columns,
            "skip_unknown":skip_unknown, "at_risk":at_risk, "failed":failed, "terminals":terminals,
            "traffic.resolution":resolution, "traffic.max_utilisation":max_utilisation, "traffic.scale":scale,
            "traffic.default_capacity":default_capacity, "traffic.metrics":metrics,
            "traffic.default_availability":default_availability, "traffic.all_pairs":all_pairs,
            "traffic.gateways":gateways, "traffic.customers":customers, "traffic.max_demands":max_demands,
            "traffic.ends_never_fail":ends_never_fail, "traffic.peak":peak, "traffic.percentile":percentile,
            "traffic.only":only, "time_budget_seconds":time_budget_seconds}
        return self._compute("CheckCalendar", fields, results.CheckCalendarResponse, progress, job, timeout)

    def compare(
        self,
        first: NetworkLike,
        second: NetworkLike,
        *,
        method: Literal["enumerate", "mixed", "mixed_kk", "mixed_sample", "absolute", "sweep", "adaptive"] | None = None,
        epsilon: float | None = None,
        delta: float | None = None,
        seed: int | None = None,
        terminals: Iterable[str] | None = None,
        fibre_unavailability: float | None = None,
        node_unavailability: float | None = None,
        cuts_per_km_year: float | None = None,
        mttr_hours: float | None = None,
        default_length_km: float | None = None,
        router_unavailability: float | None = None,
        router_mttr_hours: float | None = None,
        probabilities: Iterable[float] | None = None,
        time_budget_seconds: float | None = None,
        progress: OnProgress = None,
        job: str | None = None,
        timeout: float | None = None,
    ) -> results.CompareRoutingsResponse:
        """Says which of two routings is better, and at which p.

        Args:
            first: One routing. Required.
            second: The other. Required. If it has fewer or more fibres, idle ones make up the difference.
            method: How to find their polynomials.
            epsilon: The error allowed, relative unless the method says otherwise. From 1e-6 to below 1. Default: 0.01.
            delta: The chance allowed of a larger error. From 1e-15 to below 1. Default: 0.01.
            seed: The same request and seed give the same answer. Default: 0, or any seed of a cached estimate.
            terminals: The routers that must stay joined in both: two or more. Default: all.
            fibre_unavailability: Replaces every fibre's unavailability, 0 to 1.
            node_unavailability: Replaces every node's unavailability, 0 to 1.
            cuts_per_km_year: Cuts per km and year of up time, for fibres with a length but no failure data. Needs a
                repair time.
            mttr_hours: The repair time, in hours, of whatever has none of its own.
            default_length_km: The length in km to assume, with the cut rate, for a fibre that has none. Default: that
                is an error.
            router_unavailability: Replaces every router's unavailability, 0 to 1.
            router_mttr_hours: The repair time, in hours, of a router that has none of its own. Default: mttr_hours.
            probabilities: Fibre unavailabilities, each 0 to 1, to find the difference at. Nodes and risk groups fail as
                the failure data says. At most 100.
            time_budget_seconds: Return the small cuts and the intervals reached after this many seconds. Default: no
                limit.
        """
        fields: dict[str, object] = {"first":first, "second":second, "method":method, "accuracy.epsilon":epsilon,
            "accuracy.delta":delta, "accuracy.seed":seed, "terminals":terminals,
            "failure_model.fibre_unavailability":fibre_unavailability,
            "failure_model.node_unavailability":node_unavailability, "failure_model.cuts_per_km_year":cuts_per_km_year,
            "failure_model.mttr_hours":mttr_hours, "failure_model.default_length_km":default_length_km,
            "failure_model.router_unavailability":router_unavailability,
            "failure_model.router_mttr_hours":router_mttr_hours, "probabilities":probabilities,
            "time_budget_seconds":time_budget_seconds}
        return self._compute("CompareRoutings", fields, results.CompareRoutingsResponse, progress, job, timeout)

    def confirm_slice(
        self,
        name: str,
        slice_id: str,
        *,
        timeout: float | None = None,
    ) -> results.ConfirmSliceResponse:
        """Makes a held slice last. One that is not held stays as it is, and one that has lapsed gets NOT_FOUND.

        Args:
            name: The ledger's name. Required.
            slice_id: The slice's. Required.
        """
        fields: dict[str, object] = {"name":name, "slice_id":slice_id}
        return self._ask("ConfirmSlice", fields, results.ConfirmSliceResponse, timeout)

    def convert(
        self,
        file: File,
        *,
        logical: File | None = None,
        risk_groups: File | None = None,
        physical_layer: str | None = None,
        logical_layer: str | None = None,
        encoding: str | None = None,
        store: bool | None = None,
        format: str | None = None,
        header_row: int | None = None,
        columns: Iterable[Fields] | None = None,
        ignored_columns: Iterable[str] | None = None,
        opposite_links: Literal["same", "different"] | None = None,
        similar_names: Literal["same", "different"] | None = None,
        in_service: Iterable[str] | None = None,
        keep_inactive: bool | None = None,
        strict: bool | None = None,
        demands: File | None = None,
        require_traffic: bool | None = None,
        demands_are: Literal["one_way", "both_ways"] | None = None,
        rate_unit: str | None = None,
        demand_sheet: str | None = None,
        more_maps: Iterable[File] | None = None,
        snap_m: int | None = None,
        split_at_sites: bool | None = None,
        drop_lone_sites: bool | None = None,
        axes: Literal["longitude_first", "latitude_first"] | None = None,
        mapping: File | None = None,
        fibre_unavailability: float | None = None,
        node_unavailability: float | None = None,
        cuts_per_km_year: float | None = None,
        mttr_hours: float | None = None,
        default_length_km: float | None = None,
        router_unavailability: float | None = None,
        router_mttr_hours: float | None = None,
        igp: File | None = None,
        igp_names: File | None = None,
        igp_pattern: str | None = None,
        igp_parts: Iterable[str] | None = None,
        assume_routes: bool | None = None,
        time_zone: str | None = None,
        date_order: Literal["dmy", "mdy", "ymd"] | None = None,
        progress: OnProgress = None,
        job: str | None = None,
        timeout: float | None = None,
    ) -> results.ImportNetworkResponse:
        """Reads a file in any known format.

        Args:
            file: The network file. Required. At most 64 MiB, and within the server's message limit.
            logical: A second file with the logical layer, such as a table of router pairs.
            risk_groups: A second file with risk groups.
            physical_layer: In a file of many layers, the one that holds the fibres. Default: the only choice.
            logical_layer: In such a file, the one that holds the logical links. Default: the only choice.
            encoding: The WHATWG label of the text's encoding. Default: detected.
            store: Store the result too.
            format: The network file's format: json, gml, graphml, sndlib, sndlib-xml, node-link, cytoscape, gnpy,
                gnpy-workbook, net2plan, rfc8345, csv, spaces, workbook, geojson, kml, ofds, netbox or igp. Default:
                detected.
            header_row: The row of the network file's header, from 1. With 0 there is none: the columns are named 1, 2
                and so on, and the first two are the ends. Default: detected.
            columns: Roles for columns or attributes, in any of the files. Default: by their headers and values.
            ignored_columns: The headers of columns or attributes that are not to be read.
            opposite_links: Whether a link from P to Q and one from Q to P are one link.
            similar_names: Whether names that differ only in case, spacing, full stops or Unicode form are one node.
            in_service: The statuses that mean in service, so that no other does. Default: the usual words.
            keep_inactive: Keep the links and sites that are planned or out of service.
            strict: Refuse files that give any notice that can change the answer.
            demands: A second file with demands, in place of the network's own: a list, a square matrix, any network
                file that has them, a table with a column of times, or a ZIP or tar archive of SNDlib's dynamic
                matrices.
            require_traffic: Refuse another tool's file if its capacities, metrics or demands cannot be read. Default:
                only with demand_content; otherwise they are left out, with a notice.
            demands_are: Whether each listed demand stands for one direction or for both. Default: told from the file.
            rate_unit: The unit of the capacities and rates that state none, such as Mb/s. Those with a unit become
                Gb/s.
            demand_sheet: The sheet or section that holds the demands. Default: the only choice.
            more_maps: If the network file is a map or NetBox's: further such files, which make one network with it.
                Fewer than 1,000.
            snap_m: On a map, how many metres the end of a line reaches for a site or for another end. At most 50,000.
                Default: 100.
            split_at_sites: Split a line where it passes a site, or the end of another line, within that distance.
            drop_lone_sites: Leave out the points of a map that no line reaches. Default: they are sites, and so cut
                off.
            axes: The order of a map's coordinates.
            mapping: A mapping, as an earlier response gave it or a planner corrected it. The files are read as it says,
                and refused if they have a sheet, a column or a status that it does not. It goes with neither columns
                nor ignored_columns.
            fibre_unavailability: Replaces every fibre's unavailability, 0 to 1.
            node_unavailability: Replaces every node's unavailability, 0 to 1.
            cuts_per_km_year: Cuts per km and year of up time, for fibres with a length but no failure data. Needs a
                repair time.
            mttr_hours: The repair time, in hours, of whatever has none of its own.
            default_length_km: The length in km to assume, with the cut rate, for a fibre that has none. Default: that
                is an error.
            router_unavailability: Replaces every router's unavailability, 0 to 1.
            router_mttr_hours: The repair time, in hours, of a router that has none of its own. Default: mttr_hours.
            igp: A routers' database (IS-IS, OSPFv2 or BGP-LS) to lay over the network. It gives the metrics and the
                links that are up, and the network keeps its routes and failure data.
            igp_names: A table that ties that database's hostnames to routers or sites, and its addresses to parallel
                links.
            igp_pattern: A regular expression. What its first group finds in a hostname is a router or a site of the
                network.
            igp_parts: The instance, level or area of a routers' database, such as \"L2\" or \"area 0\". Several are
                joined, and so are all by \"all\". Default: the only choice.
            assume_routes: Give a link that is up and has no known route the shortest, with a warning. Default: it is
                refused.
            time_zone: The zone of a series' times that state none, such as Europe/Oslo or +01:00. Default: UTC.
            date_order: The order of the numbers in its dates.
        """
        fields: dict[str, object] = {"content":file, "logical_content":logical, "risk_group_content":risk_groups,
            "physical_layer":physical_layer, "logical_layer":logical_layer, "encoding":encoding, "store":store,
            "format":format, "header_row":header_row, "columns":columns, "ignored_columns":ignored_columns,
            "opposite_links":opposite_links, "similar_names":similar_names, "in_service":in_service,
            "keep_inactive":keep_inactive, "strict":strict, "demand_content":demands, "require_traffic":require_traffic,
            "demands_are":demands_are, "rate_unit":rate_unit, "demand_sheet":demand_sheet, "more_content":more_maps,
            "snap_m":snap_m, "split_at_sites":split_at_sites, "drop_lone_sites":drop_lone_sites, "axes":axes,
            "mapping_content":mapping, "failure_model.fibre_unavailability":fibre_unavailability,
            "failure_model.node_unavailability":node_unavailability, "failure_model.cuts_per_km_year":cuts_per_km_year,
            "failure_model.mttr_hours":mttr_hours, "failure_model.default_length_km":default_length_km,
            "failure_model.router_unavailability":router_unavailability,
            "failure_model.router_mttr_hours":router_mttr_hours, "igp_content":igp, "igp_name_content":igp_names,
            "igp_pattern":igp_pattern, "igp_parts":igp_parts, "assume_routes":assume_routes, "time_zone":time_zone,
            "date_order":date_order}
        return self._compute("ImportNetwork", fields, results.ImportNetworkResponse, progress, job, timeout)

    def corridors(
        self,
        network: NetworkLike,
        *,
        traffic_id: str | None = None,
        inline_traffic: Fields | None = None,
        fibre_unavailability: float | None = None,
        node_unavailability: float | None = None,
        cuts_per_km_year: float | None = None,
        mttr_hours: float | None = None,
        default_length_km: float | None = None,
        router_unavailability: float | None = None,
        router_mttr_hours: float | None = None,
        within_m: float | None = None,
        min_km: float | None = None,
        crossings: bool | None = None,
        planar: bool | None = None,
        epsilon: float | None = None,
        delta: float | None = None,
        seed: int | None = None,
        time_budget_seconds: float | None = None,
        store: bool | None = None,
        omit_network: bool | None = None,
        progress: OnProgress = None,
        job: str | None = None,
        timeout: float | None = None,
    ) -> results.FindCorridorsResponse:
        """The stretches where fibres run together, as risk groups, and what they cost.

        Args:
            network: The network. It may have no risk group with a stretch yet. Required.
            traffic_id: Stored demands, in place of the network's own.
            inline_traffic: The same, as a TrafficMatrix.
            fibre_unavailability: Replaces every fibre's unavailability, 0 to 1.
            node_unavailability: Replaces every node's unavailability, 0 to 1.
            cuts_per_km_year: Cuts per km and year of up time, for fibres with a length but no failure data. Needs a
                repair time.
            mttr_hours: The repair time, in hours, of whatever has none of its own.
            default_length_km: The length in km to assume, with the cut rate, for a fibre that has none. Default: that
                is an error.
            router_unavailability: Replaces every router's unavailability, 0 to 1.
            router_mttr_hours: The repair time, in hours, of a router that has none of its own. Default: mttr_hours.
            within_m: Within this distance of each other, from 1 to 100,000. Default: 50.
            min_km: For at least this length without a break, or along a chain of sites this long. Default: 1.
            crossings: Also where fibres cross, however briefly, but not at a site where both end.
            planar: Coordinates are km on a plane. Default: degrees on the globe.
            epsilon: The error allowed, relative unless the method says otherwise. From 1e-6 to below 1. Default: 0.01.
            delta: The chance allowed of a larger error. From 1e-15 to below 1. Default: 0.01.
            seed: The same request and seed give the same answer. Default: 0, or any seed of a cached estimate.
            time_budget_seconds: Stop after this long. Figures then have the bounds reached, and an unfinished search of
                the map is an error. Default: no limit.
            store: Store the resulting network too.
            omit_network: Leave the resulting network, which can be large, out of the response.
        """
        fields: dict[str, object] = {"network":network, "network.traffic_id":traffic_id,
            "network.inline_traffic":inline_traffic, "failure_model.fibre_unavailability":fibre_unavailability,
            "failure_model.node_unavailability":node_unavailability, "failure_model.cuts_per_km_year":cuts_per_km_year,
            "failure_model.mttr_hours":mttr_hours, "failure_model.default_length_km":default_length_km,
            "failure_model.router_unavailability":router_unavailability,
            "failure_model.router_mttr_hours":router_mttr_hours, "corridors.within_m":within_m,
            "corridors.min_km":min_km, "corridors.crossings":crossings, "planar":planar, "accuracy.epsilon":epsilon,
            "accuracy.delta":delta, "accuracy.seed":seed, "time_budget_seconds":time_budget_seconds, "store":store,
            "omit_network":omit_network}
        return self._compute("FindCorridors", fields, results.FindCorridorsResponse, progress, job, timeout)

    def create_ledger(
        self,
        name: str,
        network: NetworkLike,
        *,
        traffic_id: str | None = None,
        inline_traffic: Fields | None = None,
        fibre_unavailability: float | None = None,
        node_unavailability: float | None = None,
        cuts_per_km_year: float | None = None,
        mttr_hours: float | None = None,
        default_length_km: float | None = None,
        router_unavailability: float | None = None,
        router_mttr_hours: float | None = None,
        epsilon: float | None = None,
        delta: float | None = None,
        seed: int | None = None,
        resolution: float | None = None,
        max_utilisation: float | None = None,
        scale: float | None = None,
        default_capacity: float | None = None,
        metrics: Literal["hops", "km", "inverse_capacity"] | None = None,
        default_availability: float | None = None,
        all_pairs: bool | None = None,
        gateways: Iterable[str] | None = None,
        customers: Iterable[str] | None = None,
        max_demands: int | None = None,
        ends_never_fail: bool | None = None,
        peak: bool | None = None,
        percentile: float | None = None,
        only: Iterable[Literal["meets", "misses", "undecided"]] | None = None,
        max_state_bytes: int | None = None,
        progress: OnProgress = None,
        job: str | None = None,
        timeout: float | None = None,
    ) -> results.CreateLedgerResponse:
        """Makes a ledger with no slices. A name that is taken gets ALREADY_EXISTS.

        Args:
            name: Its name: up to 63 letters, digits and `._-`, of which the first is a letter or a digit. Every call
                takes it with `ledgers/` in front too. Required.
            network: The network, with the base traffic, if there is any. The ledger keeps a copy. Required.
            traffic_id: Stored demands, in place of the network's own.
            inline_traffic: The same, as a TrafficMatrix.
            fibre_unavailability: Replaces every fibre's unavailability, 0 to 1.
            node_unavailability: Replaces every node's unavailability, 0 to 1.
            cuts_per_km_year: Cuts per km and year of up time, for fibres with a length but no failure data. Needs a
                repair time.
            mttr_hours: The repair time, in hours, of whatever has none of its own.
            default_length_km: The length in km to assume, with the cut rate, for a fibre that has none. Default: that
                is an error.
            router_unavailability: Replaces every router's unavailability, 0 to 1.
            router_mttr_hours: The repair time, in hours, of a router that has none of its own. Default: mttr_hours.
            epsilon: The error allowed, relative unless the method says otherwise. From 1e-6 to below 1. Default: 0.01.
            delta: The chance allowed of a larger error. From 1e-15 to below 1. Default: 0.01.
            seed: The same request and seed give the same answer. Default: 0, or any seed of a cached estimate.
            resolution: A figure is also narrow enough when both its bounds are within this of it. From 0 to 1. Default:
                1e-6.
            max_utilisation: The share of its capacity above which a link is overloaded. Above 0, and at most 1.
                Default: 1.
            scale: Multiplies every rate. Default: 1.
            default_capacity: The capacity of each link that has none.
            metrics: Where the metrics come from.
            default_availability: The availability promised to each demand that has no promise of its own, 0 to 1.
            all_pairs: In place of the demands and capacities, ask whether each pair of routers is joined.
            gateways: In place of the demands and capacities, ask whether each customer reaches any of these routers.
            customers: The routers that need a gateway. Default: all others.
            max_demands: List only this many demands, the worst first: those that are unserved now, that miss their
                promise, that may, and then by unavailability. Default: all, in their own order.
            ends_never_fail: Count a demand as served while its own end is down, as core SLAs do: all its sources, or
                all its targets. That failure still counts for every other demand.
            peak: In place of a series, judge one matrix with each demand at its highest rate.
            percentile: The same with each demand at this percentile of its own rates, from 1 to 100: the lowest rate
                that at least so many slots in a hundred do not exceed.
            only: List only the demands with these verdicts. A contract's is on its average, and a window lists all its
                demands. The counts and the totals stay those of all. Default: all.
            max_state_bytes: The most memory for the network's failure states, on each server. Default: 32 MiB. More
                than a quarter of the memory budget counts as that quarter.
        """
        fields: dict[str, object] = {"name":name, "network":network, "network.traffic_id":traffic_id,
            "network.inline_traffic":inline_traffic, "rules.failure_model.fibre_unavailability":fibre_unavailability,
            "rules.failure_model.node_unavailability":node_unavailability,
            "rules.failure_model.cuts_per_km_year":cuts_per_km_year, "rules.failure_model.mttr_hours":mttr_hours,
            "rules.failure_model.default_length_km":default_length_km,
            "rules.failure_model.router_unavailability":router_unavailability,
            "rules.failure_model.router_mttr_hours":router_mttr_hours, "rules.accuracy.epsilon":epsilon,
            "rules.accuracy.delta":delta, "rules.accuracy.seed":seed, "rules.options.resolution":resolution,
            "rules.options.max_utilisation":max_utilisation, "rules.options.scale":scale,
            "rules.options.default_capacity":default_capacity, "rules.options.metrics":metrics,
            "rules.options.default_availability":default_availability, "rules.options.all_pairs":all_pairs,
            "rules.options.gateways":gateways, "rules.options.customers":customers,
            "rules.options.max_demands":max_demands, "rules.options.ends_never_fail":ends_never_fail,
            "rules.options.peak":peak, "rules.options.percentile":percentile, "rules.options.only":only,
            "rules.max_state_bytes":max_state_bytes}
        return self._compute("CreateLedger", fields, results.CreateLedgerResponse, progress, job, timeout)

    def create_routing(
        self,
        routing: Fields,
        *,
        timeout: float | None = None,
    ) -> results.CreateRoutingResponse:
        """Checks a logical layer against a stored topology, and stores it.

        Args:
            routing: The routing; its id is ignored. Required.
        """
        fields: dict[str, object] = {"routing":routing}
        return self._ask("CreateRouting", fields, results.CreateRoutingResponse, timeout)

    def create_topology(
        self,
        topology: Fields,
        *,
        timeout: float | None = None,
    ) -> results.CreateTopologyResponse:
        """Checks and stores a topology.

        Args:
            topology: The topology; its id is ignored. Required.
        """
        fields: dict[str, object] = {"topology":topology}
        return self._ask("CreateTopology", fields, results.CreateTopologyResponse, timeout)

    def create_traffic_matrix(
        self,
        traffic_matrix: Fields,
        *,
        timeout: float | None = None,
    ) -> results.CreateTrafficMatrixResponse:
        """Checks and stores a traffic matrix. Its routers are checked when it is put on a network.

        Args:
            traffic_matrix: The matrix; its id is ignored. Required.
        """
        fields: dict[str, object] = {"traffic_matrix":traffic_matrix}
        return self._ask("CreateTrafficMatrix", fields, results.CreateTrafficMatrixResponse, timeout)

    def cuts(
        self,
        network: NetworkLike,
        *,
        traffic_id: str | None = None,
        inline_traffic: Fields | None = None,
        fibre_unavailability: float | None = None,
        node_unavailability: float | None = None,
        cuts_per_km_year: float | None = None,
        mttr_hours: float | None = None,
        default_length_km: float | None = None,
        router_unavailability: float | None = None,
        router_mttr_hours: float | None = None,
        terminals: Iterable[str] | None = None,
        max_size: int | None = None,
        max_listed: int | None = None,
        skip_smallest_tree: bool | None = None,
        time_budget_seconds: float | None = None,
        progress: OnProgress = None,
        job: str | None = None,
        timeout: float | None = None,
    ) -> results.ListCutsResponse:
        """Counts the small cuts and names the likely ones.

        Args:
            network: The network. Required.
            traffic_id: Stored demands, in place of the network's own.
            inline_traffic: The same, as a TrafficMatrix.
            fibre_unavailability: Replaces every fibre's unavailability, 0 to 1.
            node_unavailability: Replaces every node's unavailability, 0 to 1.
            cuts_per_km_year: Cuts per km and year of up time, for fibres with a length but no failure data. Needs a
                repair time.
            mttr_hours: The repair time, in hours, of whatever has none of its own.
            default_length_km: The length in km to assume, with the cut rate, for a fibre that has none. Default: that
                is an error.
            router_unavailability: Replaces every router's unavailability, 0 to 1.
            router_mttr_hours: The repair time, in hours, of a router that has none of its own. Default: mttr_hours.
            terminals: The routers that must stay joined: two or more. Default: all.
            max_size: Count cuts up to this many fibres, at most 200. Default: the min cut.
            max_listed: How many minimal cuts to name, at most 10,000. Default: 10.
            skip_smallest_tree: Leave out the min cross-layer spanning tree, which can take a second.
            time_budget_seconds: Return what has been found after this many seconds, with bounds on the other counts.
                Work that is too large is then bounded too, and not refused. Default: no limit.
        """
        fields: dict[str, object] = {"network":network, "network.traffic_id":traffic_id,
            "network.inline_traffic":inline_traffic, "failure_model.fibre_unavailability":fibre_unavailability,
            "failure_model.node_unavailability":node_unavailability, "failure_model.cuts_per_km_year":cuts_per_km_year,
            "failure_model.mttr_hours":mttr_hours, "failure_model.default_length_km":default_length_km,
            "failure_model.router_unavailability":router_unavailability,
            "failure_model.router_mttr_hours":router_mttr_hours, "terminals":terminals, "max_size":max_size,
            "max_listed":max_listed, "skip_smallest_tree":skip_smallest_tree, "time_budget_seconds":time_budget_seconds}
        return self._compute("ListCuts", fields, results.ListCutsResponse, progress, job, timeout)

    def delete_ledger(
        self,
        name: str,
        *,
        force: bool | None = None,
        timeout: float | None = None,
    ) -> results.DeleteLedgerResponse:
        """Deletes a ledger with its history.

        Args:
            name: Its name. Required.
            force: Delete it even if it has slices. Otherwise that gets IN_USE.
        """
        fields: dict[str, object] = {"name":name, "force":force}
        return self._ask("DeleteLedger", fields, results.DeleteLedgerResponse, timeout)

    def delete_routing(
        self,
        id: str,
        *,
        timeout: float | None = None,
    ) -> results.DeleteRoutingResponse:
        """Deletes a routing.

        Args:
            id: Its id. Required.
        """
        fields: dict[str, object] = {"id":id}
        return self._ask("DeleteRouting", fields, results.DeleteRoutingResponse, timeout)

    def delete_topology(
        self,
        id: str,
        *,
        force: bool | None = None,
        timeout: float | None = None,
    ) -> results.DeleteTopologyResponse:
        """Deletes a topology.

        Args:
            id: Its id. Required.
            force: Delete its routings too. Default: refuse if it has any.
        """
        fields: dict[str, object] = {"id":id, "force":force}
        return self._ask("DeleteTopology", fields, results.DeleteTopologyResponse, timeout)

    def delete_traffic_matrix(
        self,
        id: str,
        *,
        timeout: float | None = None,
    ) -> results.DeleteTrafficMatrixResponse:
        """Deletes a traffic matrix.

        Args:
            id: Its id. Required.
        """
        fields: dict[str, object] = {"id":id}
        return self._ask("DeleteTrafficMatrix", fields, results.DeleteTrafficMatrixResponse, timeout)

    def dependent(
        self,
        network: NetworkLike | None = None,
        *,
        traffic_id: str | None = None,
        inline_traffic: Fields | None = None,
        links_in_row: int | None = None,
        fibre_unavailability: float | None = None,
        correlation: float | None = None,
        failure_factor: float | None = None,
        survival_factor: float | None = None,
        parallel_correlation: float | None = None,
        bridge_unavailability: float | None = None,
        failure_between_survivors: float | None = None,
        terminals: Iterable[str] | None = None,
        worst_pair: bool | None = None,
        engine: Literal["exact", "sample", "enumerate"] | None = None,
        epsilon: float | None = None,
        delta: float | None = None,
        seed: int | None = None,
        time_budget_seconds: float | None = None,
        formulas_only: bool | None = None,
        progress: OnProgress = None,
        job: str | None = None,
        timeout: float | None = None,
    ) -> results.EvaluateDependenceResponse:
        """Evaluates a network whose links tend to fail together.

        Args:
            network: The network, of at most 2,000 fibres. Give this or links_in_row.
            traffic_id: Stored demands, in place of the network's own.
            inline_traffic: The same, as a TrafficMatrix.
            links_in_row: Evaluate just this many links, 1 to 1,000,000, each of which depends on the one before it.
            fibre_unavailability: Every fibre's unavailability p, 0 to 1, in place of its own. Required.
            correlation: The correlation of their states, 0 to 1.
            failure_factor: How many times likelier one is to fail once the other has (Weichenberg's epsilon), 1 to 1 /
                p.
            survival_factor: How many times likelier one is to survive if the other does, 1 to 1 / (1 - p).
            parallel_correlation: In the multi-ring formulas, the correlation of parallel links, 0 to 1. Default: that
                of neighbours.
            bridge_unavailability: In the Ethernet formulas, the unavailability of the link between the switches, 0 to
                1. Default: p.
            failure_between_survivors: In the ring formulas, the chance that a link is down when both its neighbours are
                up, 0 to 1. Default: that of the middle one of three links in a row.
            terminals: The routers that must stay joined: two or more. Others still relay. Default: all.
            worst_pair: Find the pair of routers that is likeliest to be parted, among at most 2,000, in place of
                terminals.
            engine: The engine.
            epsilon: The error allowed, relative unless the method says otherwise. From 1e-6 to below 1. Default: 0.01.
            delta: The chance allowed of a larger error. From 1e-15 to below 1. Default: 0.01.
            seed: The same request and seed give the same answer. Default: 0, or any seed of a cached estimate.
            time_budget_seconds: Return the interval reached after this many seconds. ENGINE_EXACT fails instead.
                Default: no limit.
            formulas_only: Give only Weichenberg's formulas, which take up to 5,000 logical nodes on any number of
                fibres. Default: false.
        """
        fields: dict[str, object] = {"network":network, "network.traffic_id":traffic_id,
            "network.inline_traffic":inline_traffic, "links_in_row":links_in_row,
            "fibre_unavailability":fibre_unavailability, "correlation":correlation, "failure_factor":failure_factor,
            "survival_factor":survival_factor, "parallel_correlation":parallel_correlation,
            "bridge_unavailability":bridge_unavailability, "failure_between_survivors":failure_between_survivors,
            "options.terminals":terminals, "options.worst_pair":worst_pair, "options.engine":engine,
            "options.accuracy.epsilon":epsilon, "options.accuracy.delta":delta, "options.accuracy.seed":seed,
            "options.time_budget_seconds":time_budget_seconds, "formulas_only":formulas_only}
        return self._compute("EvaluateDependence", fields, results.EvaluateDependenceResponse, progress, job, timeout)

    def design(
        self,
        *,
        nodes: int | None = None,
        degree: int | None = None,
        target_availability: float | None = None,
        max_unreliability: float | None = None,
        goal: Literal["all_terminal", "worst_pair", "min_cuts", "pair_cuts", "spanning_trees", "diameter"] | None = None,
        fibre_unavailability: float | None = None,
        runners_up: int | None = None,
        epsilon: float | None = None,
        delta: float | None = None,
        seed: int | None = None,
        store: bool | None = None,
        time_budget_seconds: float | None = None,
        progress: OnProgress = None,
        job: str | None = None,
        timeout: float | None = None,
    ) -> results.DesignTopologyResponse:
        """Searches the circulants for the best of a degree, or the cheapest that meets a target.

        Args:
            nodes: The number of nodes, 2 to 400. Required.
            degree: The links at each node, below nodes. It must be even if nodes is odd.
            target_availability: A target: at least this reliability, 0 to 1.
            max_unreliability: A target: at most this unreliability, 0 to 1.
            goal: The goal.
            fibre_unavailability: Each link's unavailability p, strictly between 0 and 1. Required with a target,
                ALL_TERMINAL or WORST_PAIR. Default: a low-stress goal is verified at 0.01, and a high-stress one at
                0.9.
            runners_up: How many runners-up to list, at most 20. Default: 3.
            epsilon: The error allowed, relative unless the method says otherwise. From 1e-6 to below 1. Default: 0.01.
            delta: The chance allowed of a larger error. From 1e-15 to below 1. Default: 0.01.
            seed: The same request and seed give the same answer. Default: 0, or any seed of a cached estimate.
            store: Store the network too. Default: false.
            time_budget_seconds: Return the intervals reached after this many seconds. It fails if there is no design by
                then. Default: no limit.
        """
        fields: dict[str, object] = {"nodes":nodes, "degree":degree, "target_availability":target_availability,
            "max_unreliability":max_unreliability, "goal":goal, "fibre_unavailability":fibre_unavailability,
            "runners_up":runners_up, "accuracy.epsilon":epsilon, "accuracy.delta":delta, "accuracy.seed":seed,
            "store":store, "time_budget_seconds":time_budget_seconds}
        return self._compute("DesignTopology", fields, results.DesignTopologyResponse, progress, job, timeout)

    def disasters(
        self,
        network: NetworkLike,
        *,
        traffic_id: str | None = None,
        inline_traffic: Fields | None = None,
        fibre_unavailability: float | None = None,
        node_unavailability: float | None = None,
        cuts_per_km_year: float | None = None,
        mttr_hours: float | None = None,
        default_length_km: float | None = None,
        router_unavailability: float | None = None,
        router_mttr_hours: float | None = None,
        planar: bool | None = None,
        radius_km: float | None = None,
        max_listed: int | None = None,
        clearance_km: float | None = None,
        lost_routers: int | None = None,
        events: Iterable[Fields] | None = None,
        event_file: File | None = None,
        rate_per_km2_year: float | None = None,
        repair_hours: float | None = None,
        max_groups: int | None = None,
        epsilon: float | None = None,
        delta: float | None = None,
        seed: int | None = None,
        time_budget_seconds: float | None = None,
        store: bool | None = None,
        omit_network: bool | None = None,
        progress: OnProgress = None,
        job: str | None = None,
        timeout: float | None = None,
    ) -> results.FindDisastersResponse:
        """What one disaster can take down, and the availability under disasters with known rates.

        Args:
            network: The network. Required.
            traffic_id: Stored demands, in place of the network's own.
            inline_traffic: The same, as a TrafficMatrix.
            fibre_unavailability: Replaces every fibre's unavailability, 0 to 1.
            node_unavailability: Replaces every node's unavailability, 0 to 1.
            cuts_per_km_year: Cuts per km and year of up time, for fibres with a length but no failure data. Needs a
                repair time.
            mttr_hours: The repair time, in hours, of whatever has none of its own.
            default_length_km: The length in km to assume, with the cut rate, for a fibre that has none. Default: that
                is an error.
            router_unavailability: Replaces every router's unavailability, 0 to 1.
            router_mttr_hours: The repair time, in hours, of a router that has none of its own. Default: mttr_hours.
            planar: Coordinates are km on a plane. Default: degrees on the globe.
            radius_km: Find every maximal set that a disk of this radius can hit. From 0.001 to 10,000.
            max_listed: The most disks to list, and likewise risk groups. Default: all.
            clearance_km: The smallest disk that cuts the network is centred at least this far from every router.
                Default: 10.
            lost_routers: It destroys or cuts off at least so many routers. Default: 1.
            events: Disasters with known places and rates. Each becomes a risk group. At most 100,000.
            event_file: A file of further events: a table, a workbook, GeoJSON, KML or KMZ.
            rate_per_km2_year: Disasters of radius_km are centred anywhere, this many on each km² in a year. They become
                risk groups.
            repair_hours: The time to repair those, and events that have none. Default: the failure model's.
            max_groups: The most groups that the uniform rate makes, but for maximal sets. Past it, small regions count
                as larger sets. From 1 to 100,000. Default: 20,000.
            epsilon: The error allowed, relative unless the method says otherwise. From 1e-6 to below 1. Default: 0.01.
            delta: The chance allowed of a larger error. From 1e-15 to below 1. Default: 0.01.
            seed: The same request and seed give the same answer. Default: 0, or any seed of a cached estimate.
            time_budget_seconds: Stop after this long. Figures then have the bounds reached, and an unfinished search of
                the map is an error. Default: no limit.
            store: Store the resulting network too. It needs events or a uniform rate.
            omit_network: Leave the resulting network, which can be large, out of the response.
        """
        fields: dict[str, object] = {"network":network, "network.traffic_id":traffic_id,
            "network.inline_traffic":inline_traffic, "failure_model.fibre_unavailability":fibre_unavailability,
            "failure_model.node_unavailability":node_unavailability, "failure_model.cuts_per_km_year":cuts_per_km_year,
            "failure_model.mttr_hours":mttr_hours, "failure_model.default_length_km":default_length_km,
            "failure_model.router_unavailability":router_unavailability,
            "failure_model.router_mttr_hours":router_mttr_hours, "planar":planar, "radius_km":radius_km,
            "max_listed":max_listed, "clearance_km":clearance_km, "lost_routers":lost_routers, "events":events,
            "event_content":event_file, "rate_per_km2_year":rate_per_km2_year, "repair_hours":repair_hours,
            "max_groups":max_groups, "accuracy.epsilon":epsilon, "accuracy.delta":delta, "accuracy.seed":seed,
            "time_budget_seconds":time_budget_seconds, "store":store, "omit_network":omit_network}
        return self._compute("FindDisasters", fields, results.FindDisastersResponse, progress, job, timeout)

    def evaluate_slices(
        self,
        network: NetworkLike,
        *,
        traffic_id: str | None = None,
        inline_traffic: Fields | None = None,
        fibre_unavailability: float | None = None,
        node_unavailability: float | None = None,
        cuts_per_km_year: float | None = None,
        mttr_hours: float | None = None,
        default_length_km: float | None = None,
        router_unavailability: float | None = None,
        router_mttr_hours: float | None = None,
        target_availability: float | None = None,
        epsilon: float | None = None,
        delta: float | None = None,
        seed: int | None = None,
        time_budget_seconds: float | None = None,
        skip_true_probability: bool | None = None,
        include_base_trees: bool | None = None,
        include_best_tree: bool | None = None,
        candidates: Iterable[Fields] | None = None,
        progress: OnProgress = None,
        job: str | None = None,
        timeout: float | None = None,
    ) -> results.EvaluateSlicesResponse:
        """Evaluates many slices on one topology.

        Args:
            network: Their physical layer, usually a topology_id; any logical layer is ignored. Required.
            traffic_id: Stored demands, in place of the network's own.
            inline_traffic: The same, as a TrafficMatrix.
            fibre_unavailability: Replaces every fibre's unavailability, 0 to 1.
            node_unavailability: Replaces every node's unavailability, 0 to 1.
            cuts_per_km_year: Cuts per km and year of up time, for fibres with a length but no failure data. Needs a
                repair time.
            mttr_hours: The repair time, in hours, of whatever has none of its own.
            default_length_km: The length in km to assume, with the cut rate, for a fibre that has none. Default: that
                is an error.
            router_unavailability: Replaces every router's unavailability, 0 to 1.
            router_mttr_hours: The repair time, in hours, of a router that has none of its own. Default: mttr_hours.
            target_availability: The probability of staying connected that is wanted, 0 to 1. Default: no verdict.
            epsilon: The error allowed, relative unless the method says otherwise. From 1e-6 to below 1. Default: 0.01.
            delta: The chance allowed of a larger error. From 1e-15 to below 1. Default: 0.01.
            seed: The same request and seed give the same answer. Default: 0, or any seed of a cached estimate.
            time_budget_seconds: Return what has been reached after this many seconds. Default: no limit, but 20 for a
                proof.
            skip_true_probability: Leave out the true probability. A verdict is then never MET.
            include_base_trees: Give a base protecting spanning tree set.
            include_best_tree: Give the maximal protecting spanning tree, as FindBestTree does by default.
            candidates: The slices. At most 10,000.
        """
        fields: dict[str, object] = {"network":network, "network.traffic_id":traffic_id,
            "network.inline_traffic":inline_traffic, "options.failure_model.fibre_unavailability":fibre_unavailability,
            "options.failure_model.node_unavailability":node_unavailability,
            "options.failure_model.cuts_per_km_year":cuts_per_km_year, "options.failure_model.mttr_hours":mttr_hours,
            "options.failure_model.default_length_km":default_length_km,
            "options.failure_model.router_unavailability":router_unavailability,
            "options.failure_model.router_mttr_hours":router_mttr_hours,
            "options.target_availability":target_availability, "options.accuracy.epsilon":epsilon,
            "options.accuracy.delta":delta, "options.accuracy.seed":seed,
            "options.time_budget_seconds":time_budget_seconds, "options.skip_true_probability":skip_true_probability,
            "options.include_base_trees":include_base_trees, "options.include_best_tree":include_best_tree,
            "candidates":candidates}
        return self._compute("EvaluateSlices", fields, results.EvaluateSlicesResponse, progress, job, timeout)

    def find_best_tree(
        self,
        network: NetworkLike,
        *,
        traffic_id: str | None = None,
        inline_traffic: Fields | None = None,
        fibre_unavailability: float | None = None,
        node_unavailability: float | None = None,
        cuts_per_km_year: float | None = None,
        mttr_hours: float | None = None,
        default_length_km: float | None = None,
        router_unavailability: float | None = None,
        router_mttr_hours: float | None = None,
        method: Literal["exact", "approximate"] | None = None,
        time_budget_seconds: float | None = None,
        progress: OnProgress = None,
        job: str | None = None,
        timeout: float | None = None,
    ) -> results.FindBestTreeResponse:
        """Finds the maximal protecting spanning tree.

        Args:
            network: The slice; it needs no routes. Required.
            traffic_id: Stored demands, in place of the network's own.
            inline_traffic: The same, as a TrafficMatrix.
            fibre_unavailability: Replaces every fibre's unavailability, 0 to 1.
            node_unavailability: Replaces every node's unavailability, 0 to 1.
            cuts_per_km_year: Cuts per km and year of up time, for fibres with a length but no failure data. Needs a
                repair time.
            mttr_hours: The repair time, in hours, of whatever has none of its own.
            default_length_km: The length in km to assume, with the cut rate, for a fibre that has none. Default: that
                is an error.
            router_unavailability: Replaces every router's unavailability, 0 to 1.
            router_mttr_hours: The repair time, in hours, of a router that has none of its own. Default: mttr_hours.
            method: The method.
            time_budget_seconds: Return the best so far after this many seconds. Default: no limit.
        """
        fields: dict[str, object] = {"network":network, "network.traffic_id":traffic_id,
            "network.inline_traffic":inline_traffic, "failure_model.fibre_unavailability":fibre_unavailability,
            "failure_model.node_unavailability":node_unavailability, "failure_model.cuts_per_km_year":cuts_per_km_year,
            "failure_model.mttr_hours":mttr_hours, "failure_model.default_length_km":default_length_km,
            "failure_model.router_unavailability":router_unavailability,
            "failure_model.router_mttr_hours":router_mttr_hours, "method":method,
            "time_budget_seconds":time_budget_seconds}
        return self._compute("FindBestTree", fields, results.FindBestTreeResponse, progress, job, timeout)

    def fit(
        self,
        network: NetworkLike,
        *,
        traffic_id: str | None = None,
        inline_traffic: Fields | None = None,
        fibre_unavailability: float | None = None,
        node_unavailability: float | None = None,
        cuts_per_km_year: float | None = None,
        mttr_hours: float | None = None,
        default_length_km: float | None = None,
        router_unavailability: float | None = None,
        router_mttr_hours: float | None = None,
        outages: File | None = None,
        since: str | None = None,
        until: str | None = None,
        time_zone: str | None = None,
        date_order: Literal["dmy", "mdy", "ymd"] | None = None,
        columns: Iterable[Fields] | None = None,
        planned: Iterable[str] | None = None,
        still_open: bool | None = None,
        window_minutes: float | None = None,
        confidence: float | None = None,
        max_listed: int | None = None,
        store: bool | None = None,
        omit_network: bool | None = None,
        progress: OnProgress = None,
        job: str | None = None,
        timeout: float | None = None,
    ) -> results.FitOutagesResponse:
        """Failure rates, repair times and suspected risk groups, from a log of outages.

        Args:
            network: The network. Required.
            traffic_id: Stored demands, in place of the network's own.
            inline_traffic: The same, as a TrafficMatrix.
            fibre_unavailability: Replaces every fibre's unavailability, 0 to 1.
            node_unavailability: Replaces every node's unavailability, 0 to 1.
            cuts_per_km_year: Cuts per km and year of up time, for fibres with a length but no failure data. Needs a
                repair time.
            mttr_hours: The repair time, in hours, of whatever has none of its own.
            default_length_km: The length in km to assume, with the cut rate, for a fibre that has none. Default: that
                is an error.
            router_unavailability: Replaces every router's unavailability, 0 to 1.
            router_mttr_hours: The repair time, in hours, of a router that has none of its own. Default: mttr_hours.
            outages: The log: a table or a workbook, with a row for each ticket. gzip may have packed it, from at most
                128 MiB. Required.
            since: From when the log is complete, such as 2021-01-01. Default: its first ticket.
            until: The moment before which it is. A date alone is its first moment. Default: its last ticket.
            time_zone: The zone of the times that state none, such as Europe/Oslo or +01:00. Default: UTC.
            date_order: The order of the numbers in its dates.
            columns: Roles for columns whose headers are not known: fibre, link, router, site, srlg, element, start,
                end, date, hours, minutes, seconds, days, zone, type, status, impact, planned or ignore.
            planned: Further labels that mark planned work, such as CHG.
            still_open: Take every open ticket as still down. Default: not one that is far older than any repair took,
                or whose element was repaired since.
            window_minutes: Outages start together if they start within this of each other. From 0 to 1,440. Default:
                15.
            confidence: That of each interval and test. From 0.5 to 0.999999. Default: 0.99.
            max_listed: The most elements to list, and likewise contradictions. Default: all.
            store: Store the resulting network too.
            omit_network: Leave the resulting network, which can be large, out of the response.
        """
        fields: dict[str, object] = {"network":network, "network.traffic_id":traffic_id,
            "network.inline_traffic":inline_traffic, "failure_model.fibre_unavailability":fibre_unavailability,
            "failure_model.node_unavailability":node_unavailability, "failure_model.cuts_per_km_year":cuts_per_km_year,
            "failure_model.mttr_hours":mttr_hours, "failure_model.default_length_km":default_length_km,
            "failure_model.router_unavailability":router_unavailability,
            "failure_model.router_mttr_hours":router_mttr_hours, "outage_content":outages, "since":since, "until":until,
            "time_zone":time_zone, "date_order":date_order, "columns":columns, "planned":planned,
            "still_open":still_open, "window_minutes":window_minutes, "confidence":confidence, "max_listed":max_listed,
            "store":store, "omit_network":omit_network}
        return self._compute("FitOutages", fields, results.FitOutagesResponse, progress, job, timeout)

    def generate(
        self,
        *,
        family: Literal["ring", "multi_ring", "ethernet", "harary", "circulant", "complete", "moore", "petersen", "hoffman_singleton"] | None = None,
        nodes: int | None = None,
        degree: int | None = None,
        jumps: Iterable[int] | None = None,
        fibre_unavailability: float | None = None,
        store: bool | None = None,
        progress: OnProgress = None,
        job: str | None = None,
        timeout: float | None = None,
    ) -> results.GenerateTopologyResponse:
        """Builds a member of a family as an ordinary network.

        Args:
            family: The family. Required.
            nodes: The number of nodes; for Ethernet, of hosts.
            degree: The links at each node; for Ethernet, at each host.
            jumps: A circulant's jumps: distinct, each from 1 to nodes / 2, with no divisor common to all and to nodes.
            fibre_unavailability: Every fibre's unavailability, 0 to 1. Default: the fibres have no failure data.
            store: Store the network too. Default: false.
        """
        fields: dict[str, object] = {"family":family, "nodes":nodes, "degree":degree, "jumps":jumps,
            "fibre_unavailability":fibre_unavailability, "store":store}
        return self._compute("GenerateTopology", fields, results.GenerateTopologyResponse, progress, job, timeout)

    def get_job(
        self,
        id: str,
        *,
        omit_demands: bool | None = None,
        timeout: float | None = None,
    ) -> results.GetJobResponse:
        """Reads a job, with its outcome if it has one.

        Args:
            id: Its id. Required.
            omit_demands: Leave out of its outcome the demands that ListJobDemands lists.
        """
        fields: dict[str, object] = {"id":id, "omit_demands":omit_demands}
        return self._ask("GetJob", fields, results.GetJobResponse, timeout)

    def get_ledger(
        self,
        name: str,
        *,
        include_slices: bool | None = None,
        include_network: bool | None = None,
        timeout: float | None = None,
    ) -> results.GetLedgerResponse:
        """A ledger as it stands.

        Args:
            name: Its name. Required.
            include_slices: Return all its slices too.
            include_network: Return its network too, with the base traffic and the slices' connections as demands.
        """
        fields: dict[str, object] = {"name":name, "include_slices":include_slices, "include_network":include_network}
        return self._ask("GetLedger", fields, results.GetLedgerResponse, timeout)

    def get_routing(
        self,
        id: str,
        *,
        timeout: float | None = None,
    ) -> results.GetRoutingResponse:
        """Reads a routing.

        Args:
            id: Its id. Required.
        """
        fields: dict[str, object] = {"id":id}
        return self._ask("GetRouting", fields, results.GetRoutingResponse, timeout)

    def get_topology(
        self,
        id: str,
        *,
        timeout: float | None = None,
    ) -> results.GetTopologyResponse:
        """Reads a topology.

        Args:
            id: Its id. Required.
        """
        fields: dict[str, object] = {"id":id}
        return self._ask("GetTopology", fields, results.GetTopologyResponse, timeout)

    def get_traffic_matrix(
        self,
        id: str,
        *,
        timeout: float | None = None,
    ) -> results.GetTrafficMatrixResponse:
        """Reads a traffic matrix.

        Args:
            id: Its id. Required.
        """
        fields: dict[str, object] = {"id":id}
        return self._ask("GetTrafficMatrix", fields, results.GetTrafficMatrixResponse, timeout)

    def headroom(
        self,
        network: NetworkLike,
        *,
        traffic_id: str | None = None,
        inline_traffic: Fields | None = None,
        fibre_unavailability: float | None = None,
        node_unavailability: float | None = None,
        cuts_per_km_year: float | None = None,
        mttr_hours: float | None = None,
        default_length_km: float | None = None,
        router_unavailability: float | None = None,
        router_mttr_hours: float | None = None,
        epsilon: float | None = None,
        delta: float | None = None,
        seed: int | None = None,
        resolution: float | None = None,
        max_utilisation: float | None = None,
        scale: float | None = None,
        default_capacity: float | None = None,
        metrics: Literal["hops", "km", "inverse_capacity"] | None = None,
        default_availability: float | None = None,
        all_pairs: bool | None = None,
        gateways: Iterable[str] | None = None,
        customers: Iterable[str] | None = None,
        max_demands: int | None = None,
        ends_never_fail: bool | None = None,
        peak: bool | None = None,
        percentile: float | None = None,
        only: Iterable[Literal["meets", "misses", "undecided"]] | None = None,
        time_budget_seconds: float | None = None,
        progress: OnProgress = None,
        job: str | None = None,
        timeout: float | None = None,
    ) -> results.FindHeadroomResponse:
        """By what factor all traffic can grow before the first target is missed.

        Args:
            network: The network, with its demands and capacities. Required.
            traffic_id: Stored demands, in place of the network's own.
            inline_traffic: The same, as a TrafficMatrix.
            fibre_unavailability: Replaces every fibre's unavailability, 0 to 1.
            node_unavailability: Replaces every node's unavailability, 0 to 1.
            cuts_per_km_year: Cuts per km and year of up time, for fibres with a length but no failure data. Needs a
                repair time.
            mttr_hours: The repair time, in hours, of whatever has none of its own.
            default_length_km: The length in km to assume, with the cut rate, for a fibre that has none. Default: that
                is an error.
            router_unavailability: Replaces every router's unavailability, 0 to 1.
            router_mttr_hours: The repair time, in hours, of a router that has none of its own. Default: mttr_hours.
            epsilon: The error allowed, relative unless the method says otherwise. From 1e-6 to below 1. Default: 0.01.
            delta: The chance allowed of a larger error. From 1e-15 to below 1. Default: 0.01.
            seed: The same request and seed give the same answer. Default: 0, or any seed of a cached estimate.
            resolution: A figure is also narrow enough when both its bounds are within this of it. From 0 to 1. Default:
                1e-6.
            max_utilisation: The share of its capacity above which a link is overloaded. Above 0, and at most 1.
                Default: 1.
            scale: Multiplies every rate. Default: 1.
            default_capacity: The capacity of each link that has none.
            metrics: Where the metrics come from.
            default_availability: The availability promised to each demand that has no promise of its own, 0 to 1.
            all_pairs: In place of the demands and capacities, ask whether each pair of routers is joined.
            gateways: In place of the demands and capacities, ask whether each customer reaches any of these routers.
            customers: The routers that need a gateway. Default: all others.
            max_demands: List only this many demands, the worst first: those that are unserved now, that miss their
                promise, that may, and then by unavailability. Default: all, in their own order.
            ends_never_fail: Count a demand as served while its own end is down, as core SLAs do: all its sources, or
                all its targets. That failure still counts for every other demand.
            peak: In place of a series, judge one matrix with each demand at its highest rate.
            percentile: The same with each demand at this percentile of its own rates, from 1 to 100: the lowest rate
                that at least so many slots in a hundred do not exceed.
            only: List only the demands with these verdicts. A contract's is on its average, and a window lists all its
                demands. The counts and the totals stay those of all. Default: all.
            time_budget_seconds: Fewer states are then judged. Default: about ten seconds' work of one core at most.
        """
        fields: dict[str, object] = {"network":network, "network.traffic_id":traffic_id,
            "network.inline_traffic":inline_traffic, "failure_model.fibre_unavailability":fibre_unavailability,
            "failure_model.node_unavailability":node_unavailability, "failure_model.cuts_per_km_year":cuts_per_km_year,
            "failure_model.mttr_hours":mttr_hours, "failure_model.default_length_km":default_length_km,
            "failure_model.router_unavailability":router_unavailability,
            "failure_model.router_mttr_hours":router_mttr_hours, "accuracy.epsilon":epsilon, "accuracy.delta":delta,
            "accuracy.seed":seed, "options.resolution":resolution, "options.max_utilisation":max_utilisation,
            "options.scale":scale, "options.default_capacity":default_capacity, "options.metrics":metrics,
            "options.default_availability":default_availability, "options.all_pairs":all_pairs,
            "options.gateways":gateways, "options.customers":customers, "options.max_demands":max_demands,
            "options.ends_never_fail":ends_never_fail, "options.peak":peak, "options.percentile":percentile,
            "options.only":only, "time_budget_seconds":time_budget_seconds}
        return self._compute("FindHeadroom", fields, results.FindHeadroomResponse, progress, job, timeout)

    def inspect(
        self,
        network: NetworkLike,
        *,
        traffic_id: str | None = None,
        inline_traffic: Fields | None = None,
        progress: OnProgress = None,
        job: str | None = None,
        timeout: float | None = None,
    ) -> results.InspectTopologyResponse:
        """Measures a graph: connectivity, cuts, spanning trees and distances.

        Args:
            network: The network, of at most 5,000 logical nodes. Required.
            traffic_id: Stored demands, in place of the network's own.
            inline_traffic: The same, as a TrafficMatrix.
        """
        fields: dict[str, object] = {"network":network, "network.traffic_id":traffic_id,
            "network.inline_traffic":inline_traffic}
        return self._compute("InspectTopology", fields, results.InspectTopologyResponse, progress, job, timeout)

    def list_job_demands(
        self,
        id: str,
        *,
        only: Iterable[Literal["meets", "misses", "undecided"]] | None = None,
        timeout: float | None = None,
    ) -> results.ListJobDemandsResponse:
        """Lists the demands in the answer of a job that has succeeded, in the answer's order.

        Args:
            id: The job's id. Required.
            only: Only the demands with these verdicts, as in TrafficOptions. Default: all.
        """
        fields: dict[str, object] = {"id":id, "only":only}
        return self._ask("ListJobDemands", fields, results.ListJobDemandsResponse, timeout)

    def list_jobs(
        self,
        *,
        state: Literal["queued", "running", "succeeded", "failed", "cancelled"] | None = None,
        timeout: float | None = None,
    ) -> results.ListJobsResponse:
        """Lists jobs, newest first, without their outcomes.

        Args:
            state: Only those in this state. Default: all.
        """
        fields: dict[str, object] = {"state":state}
        return self._ask("ListJobs", fields, results.ListJobsResponse, timeout)

    def list_ledger_entries(
        self,
        name: str,
        *,
        after_revision: int | None = None,
        timeout: float | None = None,
    ) -> results.ListLedgerEntriesResponse:
        """A ledger's history, the oldest entry first.

        Args:
            name: The ledger's name. Required.
            after_revision: Only the entries after this revision. Default: all.
        """
        fields: dict[str, object] = {"name":name, "after_revision":after_revision}
        return self._ask("ListLedgerEntries", fields, results.ListLedgerEntriesResponse, timeout)

    def list_ledger_slices(
        self,
        name: str,
        *,
        timeout: float | None = None,
    ) -> results.ListLedgerSlicesResponse:
        """A ledger's slices, by name.

        Args:
            name: The ledger's name. Required.
        """
        fields: dict[str, object] = {"name":name}
        return self._ask("ListLedgerSlices", fields, results.ListLedgerSlicesResponse, timeout)

    def list_ledgers(
        self,
        *,
        timeout: float | None = None,
    ) -> results.ListLedgersResponse:
        """The ledgers, by name.
        """
        fields: dict[str, object] = {}
        return self._ask("ListLedgers", fields, results.ListLedgersResponse, timeout)

    def list_routings(
        self,
        *,
        topology_id: str | None = None,
        timeout: float | None = None,
    ) -> results.ListRoutingsResponse:
        """Lists routings in order of id.

        Args:
            topology_id: Only those on this topology. Default: all.
        """
        fields: dict[str, object] = {"topology_id":topology_id}
        return self._ask("ListRoutings", fields, results.ListRoutingsResponse, timeout)

    def list_topologies(
        self,
        *,
        timeout: float | None = None,
    ) -> results.ListTopologiesResponse:
        """Lists topologies in order of id.
        """
        fields: dict[str, object] = {}
        return self._ask("ListTopologies", fields, results.ListTopologiesResponse, timeout)

    def list_traffic_matrices(
        self,
        *,
        timeout: float | None = None,
    ) -> results.ListTrafficMatricesResponse:
        """Lists traffic matrices in order of id.
        """
        fields: dict[str, object] = {}
        return self._ask("ListTrafficMatrices", fields, results.ListTrafficMatricesResponse, timeout)

    def map_slice(
        self,
        network: NetworkLike,
        *,
        traffic_id: str | None = None,
        inline_traffic: Fields | None = None,
        fibre_unavailability: float | None = None,
        node_unavailability: float | None = None,
        cuts_per_km_year: float | None = None,
        mttr_hours: float | None = None,
        default_length_km: float | None = None,
        router_unavailability: float | None = None,
        router_mttr_hours: float | None = None,
        target_availability: float | None = None,
        epsilon: float | None = None,
        delta: float | None = None,
        seed: int | None = None,
        time_budget_seconds: float | None = None,
        skip_true_probability: bool | None = None,
        include_base_trees: bool | None = None,
        include_best_tree: bool | None = None,
        solver: Literal["microlp", "highs"] | None = None,
        skip_proposal: bool | None = None,
        store: bool | None = None,
        progress: OnProgress = None,
        job: str | None = None,
        timeout: float | None = None,
    ) -> results.MapSliceResponse:
        """Finds the mapping of greatest survivable probability.

        Args:
            network: The slice; it needs no routes. Required.
            traffic_id: Stored demands, in place of the network's own.
            inline_traffic: The same, as a TrafficMatrix.
            fibre_unavailability: Replaces every fibre's unavailability, 0 to 1.
            node_unavailability: Replaces every node's unavailability, 0 to 1.
            cuts_per_km_year: Cuts per km and year of up time, for fibres with a length but no failure data. Needs a
                repair time.
            mttr_hours: The repair time, in hours, of whatever has none of its own.
            default_length_km: The length in km to assume, with the cut rate, for a fibre that has none. Default: that
                is an error.
            router_unavailability: Replaces every router's unavailability, 0 to 1.
            router_mttr_hours: The repair time, in hours, of a router that has none of its own. Default: mttr_hours.
            target_availability: The probability of staying connected that is wanted, 0 to 1. Default: no verdict.
            epsilon: The error allowed, relative unless the method says otherwise. From 1e-6 to below 1. Default: 0.01.
            delta: The chance allowed of a larger error. From 1e-15 to below 1. Default: 0.01.
            seed: The same request and seed give the same answer. Default: 0, or any seed of a cached estimate.
            time_budget_seconds: Return what has been reached after this many seconds. Default: no limit, but 20 for a
                proof.
            skip_true_probability: Leave out the true probability. A verdict is then never MET.
            include_base_trees: Give a base protecting spanning tree set.
            include_best_tree: Give the maximal protecting spanning tree, as FindBestTree does by default.
            solver: The solver that proves the bound.
            skip_proposal: Propose no parallel links, even if the result is not survivable.
            store: Store the result too.
        """
        fields: dict[str, object] = {"network":network, "network.traffic_id":traffic_id,
            "network.inline_traffic":inline_traffic, "options.failure_model.fibre_unavailability":fibre_unavailability,
            "options.failure_model.node_unavailability":node_unavailability,
            "options.failure_model.cuts_per_km_year":cuts_per_km_year, "options.failure_model.mttr_hours":mttr_hours,
            "options.failure_model.default_length_km":default_length_km,
            "options.failure_model.router_unavailability":router_unavailability,
            "options.failure_model.router_mttr_hours":router_mttr_hours,
            "options.target_availability":target_availability, "options.accuracy.epsilon":epsilon,
            "options.accuracy.delta":delta, "options.accuracy.seed":seed,
            "options.time_budget_seconds":time_budget_seconds, "options.skip_true_probability":skip_true_probability,
            "options.include_base_trees":include_base_trees, "options.include_best_tree":include_best_tree,
            "solver":solver, "skip_proposal":skip_proposal, "store":store}
        return self._compute("MapSlice", fields, results.MapSliceResponse, progress, job, timeout)

    def map_vlb(
        self,
        network: NetworkLike,
        *,
        traffic_id: str | None = None,
        inline_traffic: Fields | None = None,
        sites: Iterable[str] | None = None,
        tolerate: int | None = None,
        every_fibre_cut: bool | None = None,
        capacity: float | None = None,
        per_link: Fields | None = None,
        fibre_unavailability: float | None = None,
        node_unavailability: float | None = None,
        cuts_per_km_year: float | None = None,
        mttr_hours: float | None = None,
        default_length_km: float | None = None,
        router_unavailability: float | None = None,
        router_mttr_hours: float | None = None,
        epsilon: float | None = None,
        delta: float | None = None,
        seed: int | None = None,
        time_budget_seconds: float | None = None,
        move_sites: bool | None = None,
        candidate_sites: Iterable[str] | None = None,
        store: bool | None = None,
        progress: OnProgress = None,
        job: str | None = None,
        timeout: float | None = None,
    ) -> results.MapVlbResponse:
        """Searches for the routes, and perhaps the sites, that make a mesh most available.

        Args:
            network: The network. Required.
            traffic_id: Stored demands, in place of the network's own.
            inline_traffic: The same, as a TrafficMatrix.
            sites: Start from the mesh on these sites, in place of the network's logical layer.
            tolerate: Enough for any this many logical links to fail: 0 to the number of routers less 2.
            every_fibre_cut: On each link, enough for any one fibre to be cut. The value is ignored.
            capacity: This much on every link, 0 or more.
            per_link: This much on each link.
            fibre_unavailability: Replaces every fibre's unavailability, 0 to 1.
            node_unavailability: Replaces every node's unavailability, 0 to 1.
            cuts_per_km_year: Cuts per km and year of up time, for fibres with a length but no failure data. Needs a
                repair time.
            mttr_hours: The repair time, in hours, of whatever has none of its own.
            default_length_km: The length in km to assume, with the cut rate, for a fibre that has none. Default: that
                is an error.
            router_unavailability: Replaces every router's unavailability, 0 to 1.
            router_mttr_hours: The repair time, in hours, of a router that has none of its own. Default: mttr_hours.
            epsilon: The error allowed, relative unless the method says otherwise. From 1e-6 to below 1. Default: 0.01.
            delta: The chance allowed of a larger error. From 1e-15 to below 1. Default: 0.01.
            seed: The same request and seed give the same answer. Default: 0, or any seed of a cached estimate.
            time_budget_seconds: Return the best so far after this many seconds. Default: about a second of work.
            move_sites: Let routers move, one to a site. They keep their names.
            candidate_sites: The sites that they may move to; naming some implies move_sites. Default: all.
            store: Store the result too.
        """
        fields: dict[str, object] = {"network":network, "network.traffic_id":traffic_id,
            "network.inline_traffic":inline_traffic, "sites":sites, "sizing.tolerate":tolerate,
            "sizing.every_fibre_cut":every_fibre_cut, "sizing.capacity":capacity, "sizing.per_link":per_link,
            "failure_model.fibre_unavailability":fibre_unavailability,
            "failure_model.node_unavailability":node_unavailability, "failure_model.cuts_per_km_year":cuts_per_km_year,
            "failure_model.mttr_hours":mttr_hours, "failure_model.default_length_km":default_length_km,
            "failure_model.router_unavailability":router_unavailability,
            "failure_model.router_mttr_hours":router_mttr_hours, "accuracy.epsilon":epsilon, "accuracy.delta":delta,
            "accuracy.seed":seed, "time_budget_seconds":time_budget_seconds, "move_sites":move_sites,
            "candidate_sites":candidate_sites, "store":store}
        return self._compute("MapVlb", fields, results.MapVlbResponse, progress, job, timeout)

    def metrics(
        self,
        network: NetworkLike,
        *,
        traffic_id: str | None = None,
        inline_traffic: Fields | None = None,
        fibre_unavailability: float | None = None,
        node_unavailability: float | None = None,
        cuts_per_km_year: float | None = None,
        mttr_hours: float | None = None,
        default_length_km: float | None = None,
        router_unavailability: float | None = None,
        router_mttr_hours: float | None = None,
        epsilon: float | None = None,
        delta: float | None = None,
        seed: int | None = None,
        resolution: float | None = None,
        max_utilisation: float | None = None,
        scale: float | None = None,
        default_capacity: float | None = None,
        metrics: Literal["hops", "km", "inverse_capacity"] | None = None,
        default_availability: float | None = None,
        all_pairs: bool | None = None,
        gateways: Iterable[str] | None = None,
        customers: Iterable[str] | None = None,
        max_demands: int | None = None,
        ends_never_fail: bool | None = None,
        peak: bool | None = None,
        percentile: float | None = None,
        only: Iterable[Literal["meets", "misses", "undecided"]] | None = None,
        time_budget_seconds: float | None = None,
        max_changes: int | None = None,
        store: bool | None = None,
        progress: OnProgress = None,
        job: str | None = None,
        timeout: float | None = None,
    ) -> results.TuneMetricsResponse:
        """IGP metrics that lower the expected unserved traffic. The result is never worse.

        Args:
            network: The network, with its demands. Required.
            traffic_id: Stored demands, in place of the network's own.
            inline_traffic: The same, as a TrafficMatrix.
            fibre_unavailability: Replaces every fibre's unavailability, 0 to 1.
            node_unavailability: Replaces every node's unavailability, 0 to 1.
            cuts_per_km_year: Cuts per km and year of up time, for fibres with a length but no failure data. Needs a
                repair time.
            mttr_hours: The repair time, in hours, of whatever has none of its own.
            default_length_km: The length in km to assume, with the cut rate, for a fibre that has none. Default: that
                is an error.
            router_unavailability: Replaces every router's unavailability, 0 to 1.
            router_mttr_hours: The repair time, in hours, of a router that has none of its own. Default: mttr_hours.
            epsilon: The error allowed, relative unless the method says otherwise. From 1e-6 to below 1. Default: 0.01.
            delta: The chance allowed of a larger error. From 1e-15 to below 1. Default: 0.01.
            seed: The same request and seed give the same answer. Default: 0, or any seed of a cached estimate.
            resolution: A figure is also narrow enough when both its bounds are within this of it. From 0 to 1. Default:
                1e-6.
            max_utilisation: The share of its capacity above which a link is overloaded. Above 0, and at most 1.
                Default: 1.
            scale: Multiplies every rate. Default: 1.
            default_capacity: The capacity of each link that has none.
            metrics: Where the metrics come from.
            default_availability: The availability promised to each demand that has no promise of its own, 0 to 1.
            all_pairs: In place of the demands and capacities, ask whether each pair of routers is joined.
            gateways: In place of the demands and capacities, ask whether each customer reaches any of these routers.
            customers: The routers that need a gateway. Default: all others.
            max_demands: List only this many demands, the worst first: those that are unserved now, that miss their
                promise, that may, and then by unavailability. Default: all, in their own order.
            ends_never_fail: Count a demand as served while its own end is down, as core SLAs do: all its sources, or
                all its targets. That failure still counts for every other demand.
            peak: In place of a series, judge one matrix with each demand at its highest rate.
            percentile: The same with each demand at this percentile of its own rates, from 1 to 100: the lowest rate
                that at least so many slots in a hundred do not exceed.
            only: List only the demands with these verdicts. A contract's is on its average, and a window lists all its
                demands. The counts and the totals stay those of all. Default: all.
            time_budget_seconds: Then the answer has what was found so far. Default: about ten seconds' work of one core
                at most.
            max_changes: The most metrics to change, a bundle's counting as one. Default: 5.
            store: Store the resulting network.
        """
        fields: dict[str, object] = {"network":network, "network.traffic_id":traffic_id,
            "network.inline_traffic":inline_traffic, "failure_model.fibre_unavailability":fibre_unavailability,
            "failure_model.node_unavailability":node_unavailability, "failure_model.cuts_per_km_year":cuts_per_km_year,
            "failure_model.mttr_hours":mttr_hours, "failure_model.default_length_km":default_length_km,
            "failure_model.router_unavailability":router_unavailability,
            "failure_model.router_mttr_hours":router_mttr_hours, "accuracy.epsilon":epsilon, "accuracy.delta":delta,
            "accuracy.seed":seed, "options.resolution":resolution, "options.max_utilisation":max_utilisation,
            "options.scale":scale, "options.default_capacity":default_capacity, "options.metrics":metrics,
            "options.default_availability":default_availability, "options.all_pairs":all_pairs,
            "options.gateways":gateways, "options.customers":customers, "options.max_demands":max_demands,
            "options.ends_never_fail":ends_never_fail, "options.peak":peak, "options.percentile":percentile,
            "options.only":only, "time_budget_seconds":time_budget_seconds, "max_changes":max_changes, "store":store}
        return self._compute("TuneMetrics", fields, results.TuneMetricsResponse, progress, job, timeout)

    def new_fibres(
        self,
        network: NetworkLike,
        *,
        traffic_id: str | None = None,
        inline_traffic: Fields | None = None,
        fibre_unavailability: float | None = None,
        node_unavailability: float | None = None,
        cuts_per_km_year: float | None = None,
        mttr_hours: float | None = None,
        default_length_km: float | None = None,
        router_unavailability: float | None = None,
        router_mttr_hours: float | None = None,
        max_moves: int | None = None,
        pinned_links: Iterable[str] | None = None,
        max_route_km: float | None = None,
        max_route_hops: int | None = None,
        max_links_per_fibre: int | None = None,
        forbidden_fibres: Iterable[str] | None = None,
        allowed_pairs: Iterable[Fields] | None = None,
        max_stretch: float | None = None,
        max_extra_km: float | None = None,
        allow_unrouted: bool | None = None,
        epsilon: float | None = None,
        delta: float | None = None,
        seed: int | None = None,
        time_budget_seconds: float | None = None,
        candidates: Iterable[Fields] | None = None,
        candidate_file: File | None = None,
        within_km: float | None = None,
        max_listed: int | None = None,
        store: bool | None = None,
        progress: OnProgress = None,
        job: str | None = None,
        timeout: float | None = None,
    ) -> results.RankNewFibresResponse:
        """Ranks the fibres that could be built, by the downtime that each would save once links are rerouted over it.

        Args:
            network: The network. Required.
            traffic_id: Stored demands, in place of the network's own.
            inline_traffic: The same, as a TrafficMatrix.
            fibre_unavailability: Replaces every fibre's unavailability, 0 to 1.
            node_unavailability: Replaces every node's unavailability, 0 to 1.
            cuts_per_km_year: Cuts per km and year of up time, for fibres with a length but no failure data. Needs a
                repair time.
            mttr_hours: The repair time, in hours, of whatever has none of its own.
            default_length_km: The length in km to assume, with the cut rate, for a fibre that has none. Default: that
                is an error.
            router_unavailability: Replaces every router's unavailability, 0 to 1.
            router_mttr_hours: The repair time, in hours, of a router that has none of its own. Default: mttr_hours.
            max_moves: The most routes, working or backup, that may end up elsewhere. Route ignores it.
            pinned_links: Links that keep their routes.
            max_route_km: The longest route, in km. Every fibre then needs a length.
            max_route_hops: The most fibres in a route.
            max_links_per_fibre: The most routes on one fibre, backups included, after every step.
            forbidden_fibres: Fibres that no route may use.
            allowed_pairs: The only pairs of routers that a new link may join. At most 200,000.
            max_stretch: No route is more than this many times as long as the shortest between its sites: 1 or more.
                Every fibre then needs a length.
            max_extra_km: The most km that all routes together may grow by. A link with no route starts from its
                shortest, and a new link from nothing. Not for Route's integer programmes.
            allow_unrouted: Go on without the links that cannot be routed within the limits, and name them in the plan.
            epsilon: The error allowed, relative unless the method says otherwise. From 1e-6 to below 1. Default: 0.01.
            delta: The chance allowed of a larger error. From 1e-15 to below 1. Default: 0.01.
            seed: The same request and seed give the same answer. Default: 0, or any seed of a cached estimate.
            time_budget_seconds: Answer in this many seconds, with the candidates tried by then. Default: no limit.
            candidates: The fibres that could be built. At most 200,000.
            candidate_file: A table or a workbook of further candidates.
            within_km: With no candidates, try the sites within this many km of each other. Default: as far apart as the
                ends of nine in ten fibres.
            max_listed: How many fibres to rank, 1 to 200. Default: 10.
            store: Store the network with the best fibre too.
        """
        fields: dict[str, object] = {"network":network, "network.traffic_id":traffic_id,
            "network.inline_traffic":inline_traffic, "failure_model.fibre_unavailability":fibre_unavailability,
            "failure_model.node_unavailability":node_unavailability, "failure_model.cuts_per_km_year":cuts_per_km_year,
            "failure_model.mttr_hours":mttr_hours, "failure_model.default_length_km":default_length_km,
            "failure_model.router_unavailability":router_unavailability,
            "failure_model.router_mttr_hours":router_mttr_hours, "constraints.max_moves":max_moves,
            "constraints.pinned_links":pinned_links, "constraints.max_route_km":max_route_km,
            "constraints.max_route_hops":max_route_hops, "constraints.max_links_per_fibre":max_links_per_fibre,
            "constraints.forbidden_fibres":forbidden_fibres, "constraints.allowed_pairs":allowed_pairs,
            "constraints.max_stretch":max_stretch, "constraints.max_extra_km":max_extra_km,
            "constraints.allow_unrouted":allow_unrouted, "accuracy.epsilon":epsilon, "accuracy.delta":delta,
            "accuracy.seed":seed, "time_budget_seconds":time_budget_seconds, "candidates":candidates,
            "candidate_content":candidate_file, "within_km":within_km, "max_listed":max_listed, "store":store}
        return self._compute("RankNewFibres", fields, results.RankNewFibresResponse, progress, job, timeout)

    def polynomial(
        self,
        network: NetworkLike,
        *,
        traffic_id: str | None = None,
        inline_traffic: Fields | None = None,
        method: Literal["enumerate", "mixed", "mixed_kk", "mixed_sample", "absolute", "sweep", "adaptive"] | None = None,
        epsilon: float | None = None,
        delta: float | None = None,
        seed: int | None = None,
        probabilities: Iterable[float] | None = None,
        terminals: Iterable[str] | None = None,
        with_nodes: bool | None = None,
        node_unavailability: float | None = None,
        skip_cache: bool | None = None,
        time_budget_seconds: float | None = None,
        progress: OnProgress = None,
        job: str | None = None,
        timeout: float | None = None,
    ) -> results.EstimatePolynomialResponse:
        """Finds the cut vector, and evaluates the failure polynomial at any p.

        Args:
            network: The network, of at most 5,000 fibres. Required.
            traffic_id: Stored demands, in place of the network's own.
            inline_traffic: The same, as a TrafficMatrix.
            method: The method. Work too large for it is refused at once, unless it samples and has a time budget.
            epsilon: The error allowed, relative unless the method says otherwise. From 1e-6 to below 1. Default: 0.01.
            delta: The chance allowed of a larger error. From 1e-15 to below 1. Default: 0.01.
            seed: The same request and seed give the same answer. Default: 0, or any seed of a cached estimate.
            probabilities: Fibre unavailabilities, each 0 to 1, to evaluate it at. At most 10,000.
            terminals: The routers that must stay joined: two or more. Default: all.
            with_nodes: Count failed nodes too, as a second variable. At most 50,000 coefficients. Not for the MIXED
                methods.
            node_unavailability: With with_nodes, every node's unavailability in the evaluations, 0 to 1. Default: 0.
            skip_cache: Compute it afresh, even if a cached one would serve.
            time_budget_seconds: Return a partial polynomial after this many seconds. ENUMERATE and SWEEP fail instead.
                Default: no limit.
        """
        fields: dict[str, object] = {"network":network, "network.traffic_id":traffic_id,
            "network.inline_traffic":inline_traffic, "method":method, "accuracy.epsilon":epsilon,
            "accuracy.delta":delta, "accuracy.seed":seed, "probabilities":probabilities, "terminals":terminals,
            "with_nodes":with_nodes, "node_unavailability":node_unavailability, "skip_cache":skip_cache,
            "time_budget_seconds":time_budget_seconds}
        return self._compute("EstimatePolynomial", fields, results.EstimatePolynomialResponse, progress, job, timeout)

    def protect(
        self,
        network: NetworkLike,
        *,
        traffic_id: str | None = None,
        inline_traffic: Fields | None = None,
        fibre_unavailability: float | None = None,
        node_unavailability: float | None = None,
        cuts_per_km_year: float | None = None,
        mttr_hours: float | None = None,
        default_length_km: float | None = None,
        router_unavailability: float | None = None,
        router_mttr_hours: float | None = None,
        max_moves: int | None = None,
        pinned_links: Iterable[str] | None = None,
        max_route_km: float | None = None,
        max_route_hops: int | None = None,
        max_links_per_fibre: int | None = None,
        forbidden_fibres: Iterable[str] | None = None,
        allowed_pairs: Iterable[Fields] | None = None,
        max_stretch: float | None = None,
        max_extra_km: float | None = None,
        allow_unrouted: bool | None = None,
        epsilon: float | None = None,
        delta: float | None = None,
        seed: int | None = None,
        time_budget_seconds: float | None = None,
        store: bool | None = None,
        max_links: int | None = None,
        max_km: float | None = None,
        target_availability: float | None = None,
        progress: OnProgress = None,
        job: str | None = None,
        timeout: float | None = None,
    ) -> results.ProtectResponse:
        """Gives links backup routes, and audits those that there are.

        Args:
            network: The network, with all its routes. Required.
            traffic_id: Stored demands, in place of the network's own.
            inline_traffic: The same, as a TrafficMatrix.
            fibre_unavailability: Replaces every fibre's unavailability, 0 to 1.
            node_unavailability: Replaces every node's unavailability, 0 to 1.
            cuts_per_km_year: Cuts per km and year of up time, for fibres with a length but no failure data. Needs a
                repair time.
            mttr_hours: The repair time, in hours, of whatever has none of its own.
            default_length_km: The length in km to assume, with the cut rate, for a fibre that has none. Default: that
                is an error.
            router_unavailability: Replaces every router's unavailability, 0 to 1.
            router_mttr_hours: The repair time, in hours, of a router that has none of its own. Default: mttr_hours.
            max_moves: The most routes, working or backup, that may end up elsewhere. Route ignores it.
            pinned_links: Links that keep their routes.
            max_route_km: The longest route, in km. Every fibre then needs a length.
            max_route_hops: The most fibres in a route.
            max_links_per_fibre: The most routes on one fibre, backups included, after every step.
            forbidden_fibres: Fibres that no route may use.
            allowed_pairs: The only pairs of routers that a new link may join. At most 200,000.
            max_stretch: No route is more than this many times as long as the shortest between its sites: 1 or more.
                Every fibre then needs a length.
            max_extra_km: The most km that all routes together may grow by. A link with no route starts from its
                shortest, and a new link from nothing. Not for Route's integer programmes.
            allow_unrouted: Go on without the links that cannot be routed within the limits, and name them in the plan.
            epsilon: The error allowed, relative unless the method says otherwise. From 1e-6 to below 1. Default: 0.01.
            delta: The chance allowed of a larger error. From 1e-15 to below 1. Default: 0.01.
            seed: The same request and seed give the same answer. Default: 0, or any seed of a cached estimate.
            time_budget_seconds: Search for at most this many seconds, and return the links found so far. Default: no
                limit.
            store: Store the resulting network too.
            max_links: The most links to protect. With 0 there is only the audit.
            max_km: The most km that all routes together may grow by. Every fibre then needs a length.
            target_availability: Stop once the probability of staying connected is surely this much, 0 to 1.
        """
        fields: dict[str, object] = {"network":network, "network.traffic_id":traffic_id,
            "network.inline_traffic":inline_traffic, "failure_model.fibre_unavailability":fibre_unavailability,
            "failure_model.node_unavailability":node_unavailability, "failure_model.cuts_per_km_year":cuts_per_km_year,
            "failure_model.mttr_hours":mttr_hours, "failure_model.default_length_km":default_length_km,
            "failure_model.router_unavailability":router_unavailability,
            "failure_model.router_mttr_hours":router_mttr_hours, "constraints.max_moves":max_moves,
            "constraints.pinned_links":pinned_links, "constraints.max_route_km":max_route_km,
            "constraints.max_route_hops":max_route_hops, "constraints.max_links_per_fibre":max_links_per_fibre,
            "constraints.forbidden_fibres":forbidden_fibres, "constraints.allowed_pairs":allowed_pairs,
            "constraints.max_stretch":max_stretch, "constraints.max_extra_km":max_extra_km,
            "constraints.allow_unrouted":allow_unrouted, "accuracy.epsilon":epsilon, "accuracy.delta":delta,
            "accuracy.seed":seed, "time_budget_seconds":time_budget_seconds, "store":store, "max_links":max_links,
            "max_km":max_km, "target_availability":target_availability}
        return self._compute("Protect", fields, results.ProtectResponse, progress, job, timeout)

    def release_slice(
        self,
        name: str,
        slice_id: str,
        *,
        timeout: float | None = None,
    ) -> results.ReleaseSliceResponse:
        """Gives up a slice, held or not. One that the ledger does not have gets NOT_FOUND.

        Args:
            name: The ledger's name. Required.
            slice_id: The slice's. Required.
        """
        fields: dict[str, object] = {"name":name, "slice_id":slice_id}
        return self._ask("ReleaseSlice", fields, results.ReleaseSliceResponse, timeout)

    def replace_ledger_network(
        self,
        name: str,
        network: NetworkLike,
        *,
        traffic_id: str | None = None,
        inline_traffic: Fields | None = None,
        confirm: bool | None = None,
        dry_run: bool | None = None,
        revision: int | None = None,
        progress: OnProgress = None,
        job: str | None = None,
        timeout: float | None = None,
    ) -> results.ReplaceLedgerNetworkResponse:
        """Judges all of a ledger's traffic on another network, and puts that in place if no promise breaks or the
        request confirms it.

        Args:
            name: The ledger's name. Required.
            network: The network, with the new base traffic. If it has no demands, the base traffic stays. Required.
            traffic_id: Stored demands, in place of the network's own.
            inline_traffic: The same, as a TrafficMatrix.
            confirm: Replace it even if promises break.
            dry_run: Only say which would. A read-only token may do this.
            revision: Fail with REVISION_CHANGED unless the ledger is at this revision, as an earlier answer gave it.
        """
        fields: dict[str, object] = {"name":name, "network":network, "network.traffic_id":traffic_id,
            "network.inline_traffic":inline_traffic, "confirm":confirm, "dry_run":dry_run, "revision":revision}
        return self._compute("ReplaceLedgerNetwork", fields, results.ReplaceLedgerNetworkResponse, progress, job, timeout)

    def report(
        self,
        network: NetworkLike,
        *,
        traffic_id: str | None = None,
        inline_traffic: Fields | None = None,
        fibre_unavailability: float | None = None,
        node_unavailability: float | None = None,
        cuts_per_km_year: float | None = None,
        mttr_hours: float | None = None,
        default_length_km: float | None = None,
        router_unavailability: float | None = None,
        router_mttr_hours: float | None = None,
        epsilon: float | None = None,
        delta: float | None = None,
        seed: int | None = None,
        max_moves: int | None = None,
        time_budget_seconds: float | None = None,
        title: str | None = None,
        within_m: float | None = None,
        min_km: float | None = None,
        crossings: bool | None = None,
        skip_corridors: bool | None = None,
        radius_km: float | None = None,
        progress: OnProgress = None,
        job: str | None = None,
        timeout: float | None = None,
    ) -> results.WriteReportResponse:
        """Writes one self-contained page of HTML about a network.

        Args:
            network: The network. Links without a route get a shortest one, and the page says so. Required.
            traffic_id: Stored demands, in place of the network's own.
            inline_traffic: The same, as a TrafficMatrix.
            fibre_unavailability: Replaces every fibre's unavailability, 0 to 1.
            node_unavailability: Replaces every node's unavailability, 0 to 1.
            cuts_per_km_year: Cuts per km and year of up time, for fibres with a length but no failure data. Needs a
                repair time.
            mttr_hours: The repair time, in hours, of whatever has none of its own.
            default_length_km: The length in km to assume, with the cut rate, for a fibre that has none. Default: that
                is an error.
            router_unavailability: Replaces every router's unavailability, 0 to 1.
            router_mttr_hours: The repair time, in hours, of a router that has none of its own. Default: mttr_hours.
            epsilon: The error allowed, relative unless the method says otherwise. From 1e-6 to below 1. Default: 0.01.
            delta: The chance allowed of a larger error. From 1e-15 to below 1. Default: 0.01.
            seed: The same request and seed give the same answer. Default: 0, or any seed of a cached estimate.
            max_moves: The most reroutes to recommend, from 1. Default: 5.
            time_budget_seconds: The time for each part of the page, from 0.001 to 86,400. A part that has no answer in
                five times as long is left out. Default: 4.
            title: The title, if the network has no name.
            within_m: Within this distance of each other, from 1 to 100,000. Default: 50.
            min_km: For at least this length without a break, or along a chain of sites this long. Default: 1.
            crossings: Also where fibres cross, however briefly, but not at a site where both end.
            skip_corridors: Do not look for corridors.
            radius_km: Show the worst disks of this radius. Default: if any fibre has a geometry, one that suits the
                network.
        """
        fields: dict[str, object] = {"network":network, "network.traffic_id":traffic_id,
            "network.inline_traffic":inline_traffic, "failure_model.fibre_unavailability":fibre_unavailability,
            "failure_model.node_unavailability":node_unavailability, "failure_model.cuts_per_km_year":cuts_per_km_year,
            "failure_model.mttr_hours":mttr_hours, "failure_model.default_length_km":default_length_km,
            "failure_model.router_unavailability":router_unavailability,
            "failure_model.router_mttr_hours":router_mttr_hours, "accuracy.epsilon":epsilon, "accuracy.delta":delta,
            "accuracy.seed":seed, "max_moves":max_moves, "time_budget_seconds":time_budget_seconds, "title":title,
            "corridors.within_m":within_m, "corridors.min_km":min_km, "corridors.crossings":crossings,
            "skip_corridors":skip_corridors, "radius_km":radius_km}
        return self._compute("WriteReport", fields, results.WriteReportResponse, progress, job, timeout)

    def reroute(
        self,
        network: NetworkLike,
        *,
        traffic_id: str | None = None,
        inline_traffic: Fields | None = None,
        method: Literal["shortest_paths", "programme"] | None = None,
        paths: int | None = None,
        extra_sizes: int | None = None,
        objective: Literal["unreliability"] | None = None,
        fibre_unavailability: float | None = None,
        node_unavailability: float | None = None,
        cuts_per_km_year: float | None = None,
        mttr_hours: float | None = None,
        default_length_km: float | None = None,
        router_unavailability: float | None = None,
        router_mttr_hours: float | None = None,
        max_moves: int | None = None,
        pinned_links: Iterable[str] | None = None,
        max_route_km: float | None = None,
        max_route_hops: int | None = None,
        max_links_per_fibre: int | None = None,
        forbidden_fibres: Iterable[str] | None = None,
        allowed_pairs: Iterable[Fields] | None = None,
        max_stretch: float | None = None,
        max_extra_km: float | None = None,
        allow_unrouted: bool | None = None,
        epsilon: float | None = None,
        delta: float | None = None,
        seed: int | None = None,
        time_budget_seconds: float | None = None,
        kicks: int | None = None,
        solver: Literal["microlp", "highs"] | None = None,
        store: bool | None = None,
        progress: OnProgress = None,
        job: str | None = None,
        timeout: float | None = None,
    ) -> results.RerouteResponse:
        """Moves links to better routes. The result is never worse, unless the constraints force a move.

        Args:
            network: The network. Links without a route get one. Required.
            traffic_id: Stored demands, in place of the network's own.
            inline_traffic: The same, as a TrafficMatrix.
            method: The method.
            paths: For SHORTEST_PATHS, the paths tried for each link: 1 to 10,000. Default: 100.
            extra_sizes: For PROGRAMME, how many cut sizes above the min cut are weighed too: 0 to 2.
            objective: What to improve.
            fibre_unavailability: Replaces every fibre's unavailability, 0 to 1.
            node_unavailability: Replaces every node's unavailability, 0 to 1.
            cuts_per_km_year: Cuts per km and year of up time, for fibres with a length but no failure data. Needs a
                repair time.
            mttr_hours: The repair time, in hours, of whatever has none of its own.
            default_length_km: The length in km to assume, with the cut rate, for a fibre that has none. Default: that
                is an error.
            router_unavailability: Replaces every router's unavailability, 0 to 1.
            router_mttr_hours: The repair time, in hours, of a router that has none of its own. Default: mttr_hours.
            max_moves: The most routes, working or backup, that may end up elsewhere. Route ignores it.
            pinned_links: Links that keep their routes.
            max_route_km: The longest route, in km. Every fibre then needs a length.
            max_route_hops: The most fibres in a route.
            max_links_per_fibre: The most routes on one fibre, backups included, after every step.
            forbidden_fibres: Fibres that no route may use.
            allowed_pairs: The only pairs of routers that a new link may join. At most 200,000.
            max_stretch: No route is more than this many times as long as the shortest between its sites: 1 or more.
                Every fibre then needs a length.
            max_extra_km: The most km that all routes together may grow by. A link with no route starts from its
                shortest, and a new link from nothing. Not for Route's integer programmes.
            allow_unrouted: Go on without the links that cannot be routed within the limits, and name them in the plan.
            epsilon: The error allowed, relative unless the method says otherwise. From 1e-6 to below 1. Default: 0.01.
            delta: The chance allowed of a larger error. From 1e-15 to below 1. Default: 0.01.
            seed: The same request and seed give the same answer. Default: 0, or any seed of a cached estimate.
            time_budget_seconds: Answer in this many seconds, within a tenth and half a second, with the best found by
                then. Default: about a second of search for each 1,000 fibres, and at most 20 for integer programmes.
            kicks: Kicks out of a local optimum, at each stage of the default method; 0 stops at the first. Default: as
                many as the time allows.
            solver: The solver for integer programmes.
            store: Store the resulting network too.
        """
        fields: dict[str, object] = {"network":network, "network.traffic_id":traffic_id,
            "network.inline_traffic":inline_traffic, "moves.method":method, "moves.paths":paths,
            "moves.extra_sizes":extra_sizes, "options.objective":objective,
            "options.failure_model.fibre_unavailability":fibre_unavailability,
            "options.failure_model.node_unavailability":node_unavailability,
            "options.failure_model.cuts_per_km_year":cuts_per_km_year, "options.failure_model.mttr_hours":mttr_hours,
            "options.failure_model.default_length_km":default_length_km,
            "options.failure_model.router_unavailability":router_unavailability,
            "options.failure_model.router_mttr_hours":router_mttr_hours, "options.constraints.max_moves":max_moves,
            "options.constraints.pinned_links":pinned_links, "options.constraints.max_route_km":max_route_km,
            "options.constraints.max_route_hops":max_route_hops,
            "options.constraints.max_links_per_fibre":max_links_per_fibre,
            "options.constraints.forbidden_fibres":forbidden_fibres, "options.constraints.allowed_pairs":allowed_pairs,
            "options.constraints.max_stretch":max_stretch, "options.constraints.max_extra_km":max_extra_km,
            "options.constraints.allow_unrouted":allow_unrouted, "options.accuracy.epsilon":epsilon,
            "options.accuracy.delta":delta, "options.accuracy.seed":seed,
            "options.time_budget_seconds":time_budget_seconds, "options.kicks":kicks, "options.solver":solver,
            "options.store":store}
        return self._compute("Reroute", fields, results.RerouteResponse, progress, job, timeout)

    def risks(
        self,
        network: NetworkLike,
        *,
        traffic_id: str | None = None,
        inline_traffic: Fields | None = None,
        fibre_unavailability: float | None = None,
        node_unavailability: float | None = None,
        cuts_per_km_year: float | None = None,
        mttr_hours: float | None = None,
        default_length_km: float | None = None,
        router_unavailability: float | None = None,
        router_mttr_hours: float | None = None,
        terminals: Iterable[str] | None = None,
        worst_pair: bool | None = None,
        engine: Literal["exact", "sample", "enumerate"] | None = None,
        epsilon: float | None = None,
        delta: float | None = None,
        seed: int | None = None,
        time_budget_seconds: float | None = None,
        progress: OnProgress = None,
        job: str | None = None,
        timeout: float | None = None,
    ) -> results.RankRisksResponse:
        """Ranks every risk by its part in the unreliability.

        Args:
            network: The network. Required.
            traffic_id: Stored demands, in place of the network's own.
            inline_traffic: The same, as a TrafficMatrix.
            fibre_unavailability: Replaces every fibre's unavailability, 0 to 1.
            node_unavailability: Replaces every node's unavailability, 0 to 1.
            cuts_per_km_year: Cuts per km and year of up time, for fibres with a length but no failure data. Needs a
                repair time.
            mttr_hours: The repair time, in hours, of whatever has none of its own.
            default_length_km: The length in km to assume, with the cut rate, for a fibre that has none. Default: that
                is an error.
            router_unavailability: Replaces every router's unavailability, 0 to 1.
            router_mttr_hours: The repair time, in hours, of a router that has none of its own. Default: mttr_hours.
            terminals: The routers that must stay joined: two or more. Others still relay. Default: all.
            worst_pair: Find the pair of routers that is likeliest to be parted, among at most 2,000, in place of
                terminals.
            engine: The engine.
            epsilon: The error allowed, relative unless the method says otherwise. From 1e-6 to below 1. Default: 0.01.
            delta: The chance allowed of a larger error. From 1e-15 to below 1. Default: 0.01.
            seed: The same request and seed give the same answer. Default: 0, or any seed of a cached estimate.
            time_budget_seconds: Return the interval reached after this many seconds. ENGINE_EXACT fails instead.
                Default: no limit.
        """
        fields: dict[str, object] = {"network":network, "network.traffic_id":traffic_id,
            "network.inline_traffic":inline_traffic, "failure_model.fibre_unavailability":fibre_unavailability,
            "failure_model.node_unavailability":node_unavailability, "failure_model.cuts_per_km_year":cuts_per_km_year,
            "failure_model.mttr_hours":mttr_hours, "failure_model.default_length_km":default_length_km,
            "failure_model.router_unavailability":router_unavailability,
            "failure_model.router_mttr_hours":router_mttr_hours, "options.terminals":terminals,
            "options.worst_pair":worst_pair, "options.engine":engine, "options.accuracy.epsilon":epsilon,
            "options.accuracy.delta":delta, "options.accuracy.seed":seed,
            "options.time_budget_seconds":time_budget_seconds}
        return self._compute("RankRisks", fields, results.RankRisksResponse, progress, job, timeout)

    def route(
        self,
        network: NetworkLike,
        *,
        traffic_id: str | None = None,
        inline_traffic: Fields | None = None,
        method: Literal["shortest", "shortest_km", "survive", "mcf_mincut", "mcf_lf", "mclst", "mcf_uniform"] | None = None,
        objective: Literal["unreliability"] | None = None,
        fibre_unavailability: float | None = None,
        node_unavailability: float | None = None,
        cuts_per_km_year: float | None = None,
        mttr_hours: float | None = None,
        default_length_km: float | None = None,
        router_unavailability: float | None = None,
        router_mttr_hours: float | None = None,
        max_moves: int | None = None,
        pinned_links: Iterable[str] | None = None,
        max_route_km: float | None = None,
        max_route_hops: int | None = None,
        max_links_per_fibre: int | None = None,
        forbidden_fibres: Iterable[str] | None = None,
        allowed_pairs: Iterable[Fields] | None = None,
        max_stretch: float | None = None,
        max_extra_km: float | None = None,
        allow_unrouted: bool | None = None,
        epsilon: float | None = None,
        delta: float | None = None,
        seed: int | None = None,
        time_budget_seconds: float | None = None,
        kicks: int | None = None,
        solver: Literal["microlp", "highs"] | None = None,
        store: bool | None = None,
        progress: OnProgress = None,
        job: str | None = None,
        timeout: float | None = None,
    ) -> results.RouteResponse:
        """Gives every link that is not pinned a new route.

        Args:
            network: The network. Required.
            traffic_id: Stored demands, in place of the network's own.
            inline_traffic: The same, as a TrafficMatrix.
            method: The method.
            objective: What to improve.
            fibre_unavailability: Replaces every fibre's unavailability, 0 to 1.
            node_unavailability: Replaces every node's unavailability, 0 to 1.
            cuts_per_km_year: Cuts per km and year of up time, for fibres with a length but no failure data. Needs a
                repair time.
            mttr_hours: The repair time, in hours, of whatever has none of its own.
            default_length_km: The length in km to assume, with the cut rate, for a fibre that has none. Default: that
                is an error.
            router_unavailability: Replaces every router's unavailability, 0 to 1.
            router_mttr_hours: The repair time, in hours, of a router that has none of its own. Default: mttr_hours.
            max_moves: The most routes, working or backup, that may end up elsewhere. Route ignores it.
            pinned_links: Links that keep their routes.
            max_route_km: The longest route, in km. Every fibre then needs a length.
            max_route_hops: The most fibres in a route.
            max_links_per_fibre: The most routes on one fibre, backups included, after every step.
            forbidden_fibres: Fibres that no route may use.
            allowed_pairs: The only pairs of routers that a new link may join. At most 200,000.
            max_stretch: No route is more than this many times as long as the shortest between its sites: 1 or more.
                Every fibre then needs a length.
            max_extra_km: The most km that all routes together may grow by. A link with no route starts from its
                shortest, and a new link from nothing. Not for Route's integer programmes.
            allow_unrouted: Go on without the links that cannot be routed within the limits, and name them in the plan.
            epsilon: The error allowed, relative unless the method says otherwise. From 1e-6 to below 1. Default: 0.01.
            delta: The chance allowed of a larger error. From 1e-15 to below 1. Default: 0.01.
            seed: The same request and seed give the same answer. Default: 0, or any seed of a cached estimate.
            time_budget_seconds: Answer in this many seconds, within a tenth and half a second, with the best found by
                then. Default: about a second of search for each 1,000 fibres, and at most 20 for integer programmes.
            kicks: Kicks out of a local optimum, at each stage of the default method; 0 stops at the first. Default: as
                many as the time allows.
            solver: The solver for integer programmes.
            store: Store the resulting network too.
        """
        fields: dict[str, object] = {"network":network, "network.traffic_id":traffic_id,
            "network.inline_traffic":inline_traffic, "method":method, "options.objective":objective,
            "options.failure_model.fibre_unavailability":fibre_unavailability,
            "options.failure_model.node_unavailability":node_unavailability,
            "options.failure_model.cuts_per_km_year":cuts_per_km_year, "options.failure_model.mttr_hours":mttr_hours,
            "options.failure_model.default_length_km":default_length_km,
            "options.failure_model.router_unavailability":router_unavailability,
            "options.failure_model.router_mttr_hours":router_mttr_hours, "options.constraints.max_moves":max_moves,
            "options.constraints.pinned_links":pinned_links, "options.constraints.max_route_km":max_route_km,
            "options.constraints.max_route_hops":max_route_hops,
            "options.constraints.max_links_per_fibre":max_links_per_fibre,
            "options.constraints.forbidden_fibres":forbidden_fibres, "options.constraints.allowed_pairs":allowed_pairs,
            "options.constraints.max_stretch":max_stretch, "options.constraints.max_extra_km":max_extra_km,
            "options.constraints.allow_unrouted":allow_unrouted, "options.accuracy.epsilon":epsilon,
            "options.accuracy.delta":delta, "options.accuracy.seed":seed,
            "options.time_budget_seconds":time_budget_seconds, "options.kicks":kicks, "options.solver":solver,
            "options.store":store}
        return self._compute("Route", fields, results.RouteResponse, progress, job, timeout)

    def size(
        self,
        network: NetworkLike,
        *,
        traffic_id: str | None = None,
        inline_traffic: Fields | None = None,
        fibre_unavailability: float | None = None,
        node_unavailability: float | None = None,
        cuts_per_km_year: float | None = None,
        mttr_hours: float | None = None,
        default_length_km: float | None = None,
        router_unavailability: float | None = None,
        router_mttr_hours: float | None = None,
        epsilon: float | None = None,
        delta: float | None = None,
        seed: int | None = None,
        resolution: float | None = None,
        max_utilisation: float | None = None,
        scale: float | None = None,
        default_capacity: float | None = None,
        metrics: Literal["hops", "km", "inverse_capacity"] | None = None,
        default_availability: float | None = None,
        all_pairs: bool | None = None,
        gateways: Iterable[str] | None = None,
        customers: Iterable[str] | None = None,
        max_demands: int | None = None,
        ends_never_fail: bool | None = None,
        peak: bool | None = None,
        percentile: float | None = None,
        only: Iterable[Literal["meets", "misses", "undecided"]] | None = None,
        time_budget_seconds: float | None = None,
        tolerate: int | None = None,
        target_availability: float | None = None,
        module: float | None = None,
        from_scratch: bool | None = None,
        module_cost: float | None = None,
        km_cost: float | None = None,
        store: bool | None = None,
        max_breach: float | None = None,
        period_hours: float | None = None,
        repair_sigma: float | None = None,
        min_outage_seconds: float | None = None,
        restore_seconds: float | None = None,
        converge_seconds: float | None = None,
        progress: OnProgress = None,
        job: str | None = None,
        timeout: float | None = None,
    ) -> results.SizeCapacityResponse:
        """The capacity to buy, for any few failures or for each demand's target.

        Args:
            network: The network, with its demands. Required.
            traffic_id: Stored demands, in place of the network's own.
            inline_traffic: The same, as a TrafficMatrix.
            fibre_unavailability: Replaces every fibre's unavailability, 0 to 1.
            node_unavailability: Replaces every node's unavailability, 0 to 1.
            cuts_per_km_year: Cuts per km and year of up time, for fibres with a length but no failure data. Needs a
                repair time.
            mttr_hours: The repair time, in hours, of whatever has none of its own.
            default_length_km: The length in km to assume, with the cut rate, for a fibre that has none. Default: that
                is an error.
            router_unavailability: Replaces every router's unavailability, 0 to 1.
            router_mttr_hours: The repair time, in hours, of a router that has none of its own. Default: mttr_hours.
            epsilon: The error allowed, relative unless the method says otherwise. From 1e-6 to below 1. Default: 0.01.
            delta: The chance allowed of a larger error. From 1e-15 to below 1. Default: 0.01.
            seed: The same request and seed give the same answer. Default: 0, or any seed of a cached estimate.
            resolution: A figure is also narrow enough when both its bounds are within this of it. From 0 to 1. Default:
                1e-6.
            max_utilisation: The share of its capacity above which a link is overloaded. Above 0, and at most 1.
                Default: 1.
            scale: Multiplies every rate. Default: 1.
            default_capacity: The capacity of each link that has none.
            metrics: Where the metrics come from.
            default_availability: The availability promised to each demand that has no promise of its own, 0 to 1.
            all_pairs: In place of the demands and capacities, ask whether each pair of routers is joined.
            gateways: In place of the demands and capacities, ask whether each customer reaches any of these routers.
            customers: The routers that need a gateway. Default: all others.
            max_demands: List only this many demands, the worst first: those that are unserved now, that miss their
                promise, that may, and then by unavailability. Default: all, in their own order.
            ends_never_fail: Count a demand as served while its own end is down, as core SLAs do: all its sources, or
                all its targets. That failure still counts for every other demand.
            peak: In place of a series, judge one matrix with each demand at its highest rate.
            percentile: The same with each demand at this percentile of its own rates, from 1 to 100: the lowest rate
                that at least so many slots in a hundred do not exceed.
            only: List only the demands with these verdicts. A contract's is on its average, and a window lists all its
                demands. The counts and the totals stay those of all. Default: all.
            time_budget_seconds: Fewer states are then judged. Default: about ten seconds' work of one core at most.
            tolerate: No set of this many failed risks, or fewer, overloads a link, whatever the classes and their
                limits on loss. Every fibre is a risk, and so is any site, group, router or link with failure data.
            target_availability: Every demand has this availability, 0 to 1, or its own target if that is higher.
            module: The capacity of one module, in the unit of the rates. Default: 1.
            from_scratch: Start from no capacity, and not from what the links have.
            module_cost: What a module costs on any link. Default: 1, or 0 if there is a km_cost.
            km_cost: What it costs besides for each km of the link's working and backup routes. Default: 0.
            store: Store the resulting network.
            max_breach: Size for each target as a contract: its chance of a breach in a period is at most this, above 0
                and below 1. It takes up to five searches and their checks. Default: for the average.
            period_hours: The time over which availability is measured. Above 0. Default: 730, which is a month.
            repair_sigma: Repair times are lognormal with this sigma, 0 to 4, and their usual means. Default: that of
                the network's failure model, and with none there they are exponential.
            min_outage_seconds: An outage that is shorter in all counts for nothing.
            restore_seconds: A restorable link is down for this long each time it loses the route in use.
            converge_seconds: A demand is unserved for this long each time a link on its paths goes down.
        """
        fields: dict[str, object] = {"network":network, "network.traffic_id":traffic_id,
            "network.inline_traffic":inline_traffic, "failure_model.fibre_unavailability":fibre_unavailability,
            "failure_model.node_unavailability":node_unavailability, "failure_model.cuts_per_km_year":cuts_per_km_year,
            "failure_model.mttr_hours":mttr_hours, "failure_model.default_length_km":default_length_km,
            "failure_model.router_unavailability":router_unavailability,
            "failure_model.router_mttr_hours":router_mttr_hours, "accuracy.epsilon":epsilon, "accuracy.delta":delta,
            "accuracy.seed":seed, "options.resolution":resolution, "options.max_utilisation":max_utilisation,
            "options.scale":scale, "options.default_capacity":default_capacity, "options.metrics":metrics,
            "options.default_availability":default_availability, "options.all_pairs":all_pairs,
            "options.gateways":gateways, "options.customers":customers, "options.max_demands":max_demands,
            "options.ends_never_fail":ends_never_fail, "options.peak":peak, "options.percentile":percentile,
            "options.only":only, "time_budget_seconds":time_budget_seconds, "tolerate":tolerate,
            "target_availability":target_availability, "module":module, "from_scratch":from_scratch,
            "module_cost":module_cost, "km_cost":km_cost, "store":store, "max_breach":max_breach,
            "terms.period_hours":period_hours, "terms.repair_sigma":repair_sigma,
            "terms.min_outage_seconds":min_outage_seconds, "terms.restore_seconds":restore_seconds,
            "terms.converge_seconds":converge_seconds}
        return self._compute("SizeCapacity", fields, results.SizeCapacityResponse, progress, job, timeout)

    def size_vlb(
        self,
        network: NetworkLike,
        *,
        traffic_id: str | None = None,
        inline_traffic: Fields | None = None,
        sites: Iterable[str] | None = None,
        tolerate: int | None = None,
        every_fibre_cut: bool | None = None,
        capacity: float | None = None,
        per_link: Fields | None = None,
        failed: Iterable[str | Fields] | None = None,
        failed_links: Iterable[str] | None = None,
        progress: OnProgress = None,
        job: str | None = None,
        timeout: float | None = None,
    ) -> results.SizeVlbResponse:
        """Finds the capacity that a mesh needs, and its loads under a given failure.

        Args:
            network: The network. Required.
            traffic_id: Stored demands, in place of the network's own.
            inline_traffic: The same, as a TrafficMatrix.
            sites: Build the mesh on these sites, in place of the network's logical layer.
            tolerate: Enough for any this many logical links to fail: 0 to the number of routers less 2.
            every_fibre_cut: On each link, enough for any one fibre to be cut. The value is ignored.
            capacity: This much on every link, 0 or more.
            per_link: This much on each link.
            failed: Risks that are down, for the loads.
            failed_links: Logical links that are down, for the loads.
        """
        fields: dict[str, object] = {"network":network, "network.traffic_id":traffic_id,
            "network.inline_traffic":inline_traffic, "sites":sites, "sizing.tolerate":tolerate,
            "sizing.every_fibre_cut":every_fibre_cut, "sizing.capacity":capacity, "sizing.per_link":per_link,
            "failed":failed, "failed_links":failed_links}
        return self._compute("SizeVlb", fields, results.SizeVlbResponse, progress, job, timeout)

    def sla(
        self,
        network: NetworkLike,
        *,
        traffic_id: str | None = None,
        inline_traffic: Fields | None = None,
        fibre_unavailability: float | None = None,
        node_unavailability: float | None = None,
        cuts_per_km_year: float | None = None,
        mttr_hours: float | None = None,
        default_length_km: float | None = None,
        router_unavailability: float | None = None,
        router_mttr_hours: float | None = None,
        epsilon: float | None = None,
        delta: float | None = None,
        seed: int | None = None,
        resolution: float | None = None,
        max_utilisation: float | None = None,
        scale: float | None = None,
        default_capacity: float | None = None,
        metrics: Literal["hops", "km", "inverse_capacity"] | None = None,
        default_availability: float | None = None,
        all_pairs: bool | None = None,
        gateways: Iterable[str] | None = None,
        customers: Iterable[str] | None = None,
        max_demands: int | None = None,
        ends_never_fail: bool | None = None,
        peak: bool | None = None,
        percentile: float | None = None,
        only: Iterable[Literal["meets", "misses", "undecided"]] | None = None,
        time_budget_seconds: float | None = None,
        period_hours: float | None = None,
        repair_sigma: float | None = None,
        min_outage_seconds: float | None = None,
        restore_seconds: float | None = None,
        converge_seconds: float | None = None,
        credits: Iterable[Fields] | None = None,
        fee: float | None = None,
        risk: float | None = None,
        progress: OnProgress = None,
        job: str | None = None,
        timeout: float | None = None,
    ) -> results.EvaluateContractsResponse:
        """Each demand's outages, its chance of a breach, and the credits. A period is expected to hold at most 200,000
        failures.

        Args:
            network: The network, with its demands. Required. With no demands and no capacities, every pair is asked
                about.
            traffic_id: Stored demands, in place of the network's own.
            inline_traffic: The same, as a TrafficMatrix.
            fibre_unavailability: Replaces every fibre's unavailability, 0 to 1.
            node_unavailability: Replaces every node's unavailability, 0 to 1.
            cuts_per_km_year: Cuts per km and year of up time, for fibres with a length but no failure data. Needs a
                repair time.
            mttr_hours: The repair time, in hours, of whatever has none of its own.
            default_length_km: The length in km to assume, with the cut rate, for a fibre that has none. Default: that
                is an error.
            router_unavailability: Replaces every router's unavailability, 0 to 1.
            router_mttr_hours: The repair time, in hours, of a router that has none of its own. Default: mttr_hours.
            epsilon: The error allowed, relative unless the method says otherwise. From 1e-6 to below 1. Default: 0.01.
            delta: The chance allowed of a larger error. From 1e-15 to below 1. Default: 0.01.
            seed: The same request and seed give the same answer. Default: 0, or any seed of a cached estimate.
            resolution: A figure is also narrow enough when both its bounds are within this of it. From 0 to 1. Default:
                1e-6.
            max_utilisation: The share of its capacity above which a link is overloaded. Above 0, and at most 1.
                Default: 1.
            scale: Multiplies every rate. Default: 1.
            default_capacity: The capacity of each link that has none.
            metrics: Where the metrics come from.
            default_availability: The availability promised to each demand that has no promise of its own, 0 to 1.
            all_pairs: In place of the demands and capacities, ask whether each pair of routers is joined.
            gateways: In place of the demands and capacities, ask whether each customer reaches any of these routers.
            customers: The routers that need a gateway. Default: all others.
            max_demands: List only this many demands, the worst first: those that are unserved now, that miss their
                promise, that may, and then by unavailability. Default: all, in their own order.
            ends_never_fail: Count a demand as served while its own end is down, as core SLAs do: all its sources, or
                all its targets. That failure still counts for every other demand.
            peak: In place of a series, judge one matrix with each demand at its highest rate.
            percentile: The same with each demand at this percentile of its own rates, from 1 to 100: the lowest rate
                that at least so many slots in a hundred do not exceed.
            only: List only the demands with these verdicts. A contract's is on its average, and a window lists all its
                demands. The counts and the totals stay those of all. Default: all.
            time_budget_seconds: Then the answer has the bounds reached. Default: about ten seconds' work of one core at
                most.
            period_hours: The time over which availability is measured. Above 0. Default: 730, which is a month.
            repair_sigma: Repair times are lognormal with this sigma, 0 to 4, and their usual means. Default: that of
                the network's failure model, and with none there they are exponential.
            min_outage_seconds: An outage that is shorter in all counts for nothing.
            restore_seconds: A restorable link is down for this long each time it loses the route in use.
            converge_seconds: A demand is unserved for this long each time a link on its paths goes down.
            credits: The tiers of each demand that has none of its own.
            fee: The fee for one period of each demand that has none of its own.
            risk: The chance of a breach at which signable_availability is found: above 0 and below 1. Default: 0.01.
        """
        fields: dict[str, object] = {"network":network, "network.traffic_id":traffic_id,
            "network.inline_traffic":inline_traffic, "failure_model.fibre_unavailability":fibre_unavailability,
            "failure_model.node_unavailability":node_unavailability, "failure_model.cuts_per_km_year":cuts_per_km_year,
            "failure_model.mttr_hours":mttr_hours, "failure_model.default_length_km":default_length_km,
            "failure_model.router_unavailability":router_unavailability,
            "failure_model.router_mttr_hours":router_mttr_hours, "accuracy.epsilon":epsilon, "accuracy.delta":delta,
            "accuracy.seed":seed, "options.resolution":resolution, "options.max_utilisation":max_utilisation,
            "options.scale":scale, "options.default_capacity":default_capacity, "options.metrics":metrics,
            "options.default_availability":default_availability, "options.all_pairs":all_pairs,
            "options.gateways":gateways, "options.customers":customers, "options.max_demands":max_demands,
            "options.ends_never_fail":ends_never_fail, "options.peak":peak, "options.percentile":percentile,
            "options.only":only, "time_budget_seconds":time_budget_seconds, "terms.period_hours":period_hours,
            "terms.repair_sigma":repair_sigma, "terms.min_outage_seconds":min_outage_seconds,
            "terms.restore_seconds":restore_seconds, "terms.converge_seconds":converge_seconds, "credits":credits,
            "fee":fee, "risk":risk}
        return self._compute("EvaluateContracts", fields, results.EvaluateContractsResponse, progress, job, timeout)

    def slice(
        self,
        network: NetworkLike,
        *,
        traffic_id: str | None = None,
        inline_traffic: Fields | None = None,
        fibre_unavailability: float | None = None,
        node_unavailability: float | None = None,
        cuts_per_km_year: float | None = None,
        mttr_hours: float | None = None,
        default_length_km: float | None = None,
        router_unavailability: float | None = None,
        router_mttr_hours: float | None = None,
        target_availability: float | None = None,
        epsilon: float | None = None,
        delta: float | None = None,
        seed: int | None = None,
        time_budget_seconds: float | None = None,
        skip_true_probability: bool | None = None,
        include_base_trees: bool | None = None,
        include_best_tree: bool | None = None,
        trees: Iterable[Fields] | None = None,
        progress: OnProgress = None,
        job: str | None = None,
        timeout: float | None = None,
    ) -> results.EvaluateSliceResponse:
        """Evaluates a mapping.

        Args:
            network: The slice on its routes. Required.
            traffic_id: Stored demands, in place of the network's own.
            inline_traffic: The same, as a TrafficMatrix.
            fibre_unavailability: Replaces every fibre's unavailability, 0 to 1.
            node_unavailability: Replaces every node's unavailability, 0 to 1.
            cuts_per_km_year: Cuts per km and year of up time, for fibres with a length but no failure data. Needs a
                repair time.
            mttr_hours: The repair time, in hours, of whatever has none of its own.
            default_length_km: The length in km to assume, with the cut rate, for a fibre that has none. Default: that
                is an error.
            router_unavailability: Replaces every router's unavailability, 0 to 1.
            router_mttr_hours: The repair time, in hours, of a router that has none of its own. Default: mttr_hours.
            target_availability: The probability of staying connected that is wanted, 0 to 1. Default: no verdict.
            epsilon: The error allowed, relative unless the method says otherwise. From 1e-6 to below 1. Default: 0.01.
            delta: The chance allowed of a larger error. From 1e-15 to below 1. Default: 0.01.
            seed: The same request and seed give the same answer. Default: 0, or any seed of a cached estimate.
            time_budget_seconds: Return what has been reached after this many seconds. Default: no limit, but 20 for a
                proof.
            skip_true_probability: Leave out the true probability. A verdict is then never MET.
            include_base_trees: Give a base protecting spanning tree set.
            include_best_tree: Give the maximal protecting spanning tree, as FindBestTree does by default.
            trees: Spanning trees to give the probability of, singly and as a set. At most 1,000.
        """
        fields: dict[str, object] = {"network":network, "network.traffic_id":traffic_id,
            "network.inline_traffic":inline_traffic, "options.failure_model.fibre_unavailability":fibre_unavailability,
            "options.failure_model.node_unavailability":node_unavailability,
            "options.failure_model.cuts_per_km_year":cuts_per_km_year, "options.failure_model.mttr_hours":mttr_hours,
            "options.failure_model.default_length_km":default_length_km,
            "options.failure_model.router_unavailability":router_unavailability,
            "options.failure_model.router_mttr_hours":router_mttr_hours,
            "options.target_availability":target_availability, "options.accuracy.epsilon":epsilon,
            "options.accuracy.delta":delta, "options.accuracy.seed":seed,
            "options.time_budget_seconds":time_budget_seconds, "options.skip_true_probability":skip_true_probability,
            "options.include_base_trees":include_base_trees, "options.include_best_tree":include_best_tree,
            "trees":trees}
        return self._compute("EvaluateSlice", fields, results.EvaluateSliceResponse, progress, job, timeout)

    def stress(
        self,
        network: NetworkLike,
        *,
        traffic_id: str | None = None,
        inline_traffic: Fields | None = None,
        probabilities: Iterable[float] | None = None,
        skip_worst_pair: bool | None = None,
        engine: Literal["exact", "sample", "enumerate"] | None = None,
        epsilon: float | None = None,
        delta: float | None = None,
        seed: int | None = None,
        time_budget_seconds: float | None = None,
        progress: OnProgress = None,
        job: str | None = None,
        timeout: float | None = None,
    ) -> results.EvaluateStressResponse:
        """Finds all-terminal and worst-pair reliability from low to high stress.

        Args:
            network: The network, of 2 to 1,000 logical nodes. Required.
            traffic_id: Stored demands, in place of the network's own.
            inline_traffic: The same, as a TrafficMatrix.
            probabilities: Link unavailabilities, each 0 to 1. At most 200. Default: 0.001, 0.01, 0.1, 0.2, 0.5, 0.8 and
                0.9.
            skip_worst_pair: Leave out the worst pair. Default: false.
            engine: The engine. Default: exact where that is quick, and otherwise sampled.
            epsilon: The error allowed, relative unless the method says otherwise. From 1e-6 to below 1. Default: 0.01.
            delta: The chance allowed of a larger error. From 1e-15 to below 1. Default: 0.01.
            seed: The same request and seed give the same answer. Default: 0, or any seed of a cached estimate.
            time_budget_seconds: Return the intervals reached after this many seconds. ENGINE_EXACT fails instead.
                Default: no limit.
        """
        fields: dict[str, object] = {"network":network, "network.traffic_id":traffic_id,
            "network.inline_traffic":inline_traffic, "probabilities":probabilities, "skip_worst_pair":skip_worst_pair,
            "engine":engine, "accuracy.epsilon":epsilon, "accuracy.delta":delta, "accuracy.seed":seed,
            "time_budget_seconds":time_budget_seconds}
        return self._compute("EvaluateStress", fields, results.EvaluateStressResponse, progress, job, timeout)

    def traffic(
        self,
        network: NetworkLike,
        *,
        traffic_id: str | None = None,
        inline_traffic: Fields | None = None,
        fibre_unavailability: float | None = None,
        node_unavailability: float | None = None,
        cuts_per_km_year: float | None = None,
        mttr_hours: float | None = None,
        default_length_km: float | None = None,
        router_unavailability: float | None = None,
        router_mttr_hours: float | None = None,
        epsilon: float | None = None,
        delta: float | None = None,
        seed: int | None = None,
        resolution: float | None = None,
        max_utilisation: float | None = None,
        scale: float | None = None,
        default_capacity: float | None = None,
        metrics: Literal["hops", "km", "inverse_capacity"] | None = None,
        default_availability: float | None = None,
        all_pairs: bool | None = None,
        gateways: Iterable[str] | None = None,
        customers: Iterable[str] | None = None,
        max_demands: int | None = None,
        ends_never_fail: bool | None = None,
        peak: bool | None = None,
        percentile: float | None = None,
        only: Iterable[Literal["meets", "misses", "undecided"]] | None = None,
        time_budget_seconds: float | None = None,
        progress: OnProgress = None,
        job: str | None = None,
        timeout: float | None = None,
    ) -> results.EvaluateTrafficResponse:
        """How each demand, each link and the whole network fare. The destinations times the links are at most
        30,000,000.

        Args:
            network: The network, with its demands. Required. With no demands and no capacities, every pair is asked
                about.
            traffic_id: Stored demands, in place of the network's own.
            inline_traffic: The same, as a TrafficMatrix.
            fibre_unavailability: Replaces every fibre's unavailability, 0 to 1.
            node_unavailability: Replaces every node's unavailability, 0 to 1.
            cuts_per_km_year: Cuts per km and year of up time, for fibres with a length but no failure data. Needs a
                repair time.
            mttr_hours: The repair time, in hours, of whatever has none of its own.
            default_length_km: The length in km to assume, with the cut rate, for a fibre that has none. Default: that
                is an error.
            router_unavailability: Replaces every router's unavailability, 0 to 1.
            router_mttr_hours: The repair time, in hours, of a router that has none of its own. Default: mttr_hours.
            epsilon: The error allowed, relative unless the method says otherwise. From 1e-6 to below 1. Default: 0.01.
            delta: The chance allowed of a larger error. From 1e-15 to below 1. Default: 0.01.
            seed: The same request and seed give the same answer. Default: 0, or any seed of a cached estimate.
            resolution: A figure is also narrow enough when both its bounds are within this of it. From 0 to 1. Default:
                1e-6.
            max_utilisation: The share of its capacity above which a link is overloaded. Above 0, and at most 1.
                Default: 1.
            scale: Multiplies every rate. Default: 1.
            default_capacity: The capacity of each link that has none.
            metrics: Where the metrics come from.
            default_availability: The availability promised to each demand that has no promise of its own, 0 to 1.
            all_pairs: In place of the demands and capacities, ask whether each pair of routers is joined.
            gateways: In place of the demands and capacities, ask whether each customer reaches any of these routers.
            customers: The routers that need a gateway. Default: all others.
            max_demands: List only this many demands, the worst first: those that are unserved now, that miss their
                promise, that may, and then by unavailability. Default: all, in their own order.
            ends_never_fail: Count a demand as served while its own end is down, as core SLAs do: all its sources, or
                all its targets. That failure still counts for every other demand.
            peak: In place of a series, judge one matrix with each demand at its highest rate.
            percentile: The same with each demand at this percentile of its own rates, from 1 to 100: the lowest rate
                that at least so many slots in a hundred do not exceed.
            only: List only the demands with these verdicts. A contract's is on its average, and a window lists all its
                demands. The counts and the totals stay those of all. Default: all.
            time_budget_seconds: Then the answer has the bounds reached. Default: about ten seconds' work of one core at
                most.
        """
        fields: dict[str, object] = {"network":network, "network.traffic_id":traffic_id,
            "network.inline_traffic":inline_traffic, "failure_model.fibre_unavailability":fibre_unavailability,
            "failure_model.node_unavailability":node_unavailability, "failure_model.cuts_per_km_year":cuts_per_km_year,
            "failure_model.mttr_hours":mttr_hours, "failure_model.default_length_km":default_length_km,
            "failure_model.router_unavailability":router_unavailability,
            "failure_model.router_mttr_hours":router_mttr_hours, "accuracy.epsilon":epsilon, "accuracy.delta":delta,
            "accuracy.seed":seed, "options.resolution":resolution, "options.max_utilisation":max_utilisation,
            "options.scale":scale, "options.default_capacity":default_capacity, "options.metrics":metrics,
            "options.default_availability":default_availability, "options.all_pairs":all_pairs,
            "options.gateways":gateways, "options.customers":customers, "options.max_demands":max_demands,
            "options.ends_never_fail":ends_never_fail, "options.peak":peak, "options.percentile":percentile,
            "options.only":only, "time_budget_seconds":time_budget_seconds}
        return self._compute("EvaluateTraffic", fields, results.EvaluateTrafficResponse, progress, job, timeout)

    def vlb(
        self,
        network: NetworkLike,
        *,
        traffic_id: str | None = None,
        inline_traffic: Fields | None = None,
        sites: Iterable[str] | None = None,
        tolerate: int | None = None,
        every_fibre_cut: bool | None = None,
        capacity: float | None = None,
        per_link: Fields | None = None,
        fibre_unavailability: float | None = None,
        node_unavailability: float | None = None,
        cuts_per_km_year: float | None = None,
        mttr_hours: float | None = None,
        default_length_km: float | None = None,
        router_unavailability: float | None = None,
        router_mttr_hours: float | None = None,
        epsilon: float | None = None,
        delta: float | None = None,
        seed: int | None = None,
        time_budget_seconds: float | None = None,
        include_bounds: bool | None = None,
        bounds_level: int | None = None,
        store: bool | None = None,
        progress: OnProgress = None,
        job: str | None = None,
        timeout: float | None = None,
    ) -> results.EvaluateVlbResponse:
        """Finds how often a mesh is down.

        Args:
            network: The network. Required.
            traffic_id: Stored demands, in place of the network's own.
            inline_traffic: The same, as a TrafficMatrix.
            sites: Build the mesh on these sites, in place of the network's logical layer.
            tolerate: Enough for any this many logical links to fail: 0 to the number of routers less 2.
            every_fibre_cut: On each link, enough for any one fibre to be cut. The value is ignored.
            capacity: This much on every link, 0 or more.
            per_link: This much on each link.
            fibre_unavailability: Replaces every fibre's unavailability, 0 to 1.
            node_unavailability: Replaces every node's unavailability, 0 to 1.
            cuts_per_km_year: Cuts per km and year of up time, for fibres with a length but no failure data. Needs a
                repair time.
            mttr_hours: The repair time, in hours, of whatever has none of its own.
            default_length_km: The length in km to assume, with the cut rate, for a fibre that has none. Default: that
                is an error.
            router_unavailability: Replaces every router's unavailability, 0 to 1.
            router_mttr_hours: The repair time, in hours, of a router that has none of its own. Default: mttr_hours.
            epsilon: The error allowed, relative unless the method says otherwise. From 1e-6 to below 1. Default: 0.01.
            delta: The chance allowed of a larger error. From 1e-15 to below 1. Default: 0.01.
            seed: The same request and seed give the same answer. Default: 0, or any seed of a cached estimate.
            time_budget_seconds: Return the interval reached after this many seconds. Default: a few seconds of work.
            include_bounds: Give Ni et al.'s inclusion-exclusion bounds too. They are for tolerating 1 failure only.
            bounds_level: Their level, from 2 to the number of links. Default: the most links that one risk takes down.
            store: Store the mesh too.
        """
        fields: dict[str, object] = {"network":network, "network.traffic_id":traffic_id,
            "network.inline_traffic":inline_traffic, "sites":sites, "sizing.tolerate":tolerate,
            "sizing.every_fibre_cut":every_fibre_cut, "sizing.capacity":capacity, "sizing.per_link":per_link,
            "failure_model.fibre_unavailability":fibre_unavailability,
            "failure_model.node_unavailability":node_unavailability, "failure_model.cuts_per_km_year":cuts_per_km_year,
            "failure_model.mttr_hours":mttr_hours, "failure_model.default_length_km":default_length_km,
            "failure_model.router_unavailability":router_unavailability,
            "failure_model.router_mttr_hours":router_mttr_hours, "accuracy.epsilon":epsilon, "accuracy.delta":delta,
            "accuracy.seed":seed, "time_budget_seconds":time_budget_seconds, "include_bounds":include_bounds,
            "bounds_level":bounds_level, "store":store}
        return self._compute("EvaluateVlb", fields, results.EvaluateVlbResponse, progress, job, timeout)

    def what_if(
        self,
        network: NetworkLike,
        *,
        traffic_id: str | None = None,
        inline_traffic: Fields | None = None,
        fibre_unavailability: float | None = None,
        node_unavailability: float | None = None,
        cuts_per_km_year: float | None = None,
        mttr_hours: float | None = None,
        default_length_km: float | None = None,
        router_unavailability: float | None = None,
        router_mttr_hours: float | None = None,
        terminals: Iterable[str] | None = None,
        worst_pair: bool | None = None,
        engine: Literal["exact", "sample", "enumerate"] | None = None,
        epsilon: float | None = None,
        delta: float | None = None,
        seed: int | None = None,
        time_budget_seconds: float | None = None,
        failed: Iterable[str | Fields] | None = None,
        resolution: float | None = None,
        max_utilisation: float | None = None,
        scale: float | None = None,
        default_capacity: float | None = None,
        metrics: Literal["hops", "km", "inverse_capacity"] | None = None,
        default_availability: float | None = None,
        all_pairs: bool | None = None,
        gateways: Iterable[str] | None = None,
        customers: Iterable[str] | None = None,
        max_demands: int | None = None,
        ends_never_fail: bool | None = None,
        peak: bool | None = None,
        percentile: float | None = None,
        only: Iterable[Literal["meets", "misses", "undecided"]] | None = None,
        hours: float | None = None,
        progress: OnProgress = None,
        job: str | None = None,
        timeout: float | None = None,
    ) -> results.WhatIfResponse:
        """Says what happens while some risks are down.

        Args:
            network: The network. Required.
            traffic_id: Stored demands, in place of the network's own.
            inline_traffic: The same, as a TrafficMatrix.
            fibre_unavailability: Replaces every fibre's unavailability, 0 to 1.
            node_unavailability: Replaces every node's unavailability, 0 to 1.
            cuts_per_km_year: Cuts per km and year of up time, for fibres with a length but no failure data. Needs a
                repair time.
            mttr_hours: The repair time, in hours, of whatever has none of its own.
            default_length_km: The length in km to assume, with the cut rate, for a fibre that has none. Default: that
                is an error.
            router_unavailability: Replaces every router's unavailability, 0 to 1.
            router_mttr_hours: The repair time, in hours, of a router that has none of its own. Default: mttr_hours.
            terminals: The routers that must stay joined: two or more. Others still relay. Default: all.
            worst_pair: Find the pair of routers that is likeliest to be parted, among at most 2,000, in place of
                terminals.
            engine: The engine.
            epsilon: The error allowed, relative unless the method says otherwise. From 1e-6 to below 1. Default: 0.01.
            delta: The chance allowed of a larger error. From 1e-15 to below 1. Default: 0.01.
            seed: The same request and seed give the same answer. Default: 0, or any seed of a cached estimate.
            time_budget_seconds: Return the interval reached after this many seconds. ENGINE_EXACT fails instead.
                Default: no limit.
            failed: The risks that are down. A node, router or logical link needs no failure data to be named here.
            resolution: A figure is also narrow enough when both its bounds are within this of it. From 0 to 1. Default:
                1e-6.
            max_utilisation: The share of its capacity above which a link is overloaded. Above 0, and at most 1.
                Default: 1.
            scale: Multiplies every rate. Default: 1.
            default_capacity: The capacity of each link that has none.
            metrics: Where the metrics come from.
            default_availability: The availability promised to each demand that has no promise of its own, 0 to 1.
            all_pairs: In place of the demands and capacities, ask whether each pair of routers is joined.
            gateways: In place of the demands and capacities, ask whether each customer reaches any of these routers.
            customers: The routers that need a gateway. Default: all others.
            max_demands: List only this many demands, the worst first: those that are unserved now, that miss their
                promise, that may, and then by unavailability. Default: all, in their own order.
            ends_never_fail: Count a demand as served while its own end is down, as core SLAs do: all its sources, or
                all its targets. That failure still counts for every other demand.
            peak: In place of a series, judge one matrix with each demand at its highest rate.
            percentile: The same with each demand at this percentile of its own rates, from 1 to 100: the lowest rate
                that at least so many slots in a hundred do not exceed.
            only: List only the demands with these verdicts. A contract's is on its average, and a window lists all its
                demands. The counts and the totals stay those of all. Default: all.
            hours: The hours for which they are down. Then the answer has a window, and the risks need repair times.
        """
        fields: dict[str, object] = {"network":network, "network.traffic_id":traffic_id,
            "network.inline_traffic":inline_traffic, "failure_model.fibre_unavailability":fibre_unavailability,
            "failure_model.node_unavailability":node_unavailability, "failure_model.cuts_per_km_year":cuts_per_km_year,
            "failure_model.mttr_hours":mttr_hours, "failure_model.default_length_km":default_length_km,
            "failure_model.router_unavailability":router_unavailability,
            "failure_model.router_mttr_hours":router_mttr_hours, "options.terminals":terminals,
            "options.worst_pair":worst_pair, "options.engine":engine, "options.accuracy.epsilon":epsilon,
            "options.accuracy.delta":delta, "options.accuracy.seed":seed,
            "options.time_budget_seconds":time_budget_seconds, "failed":failed, "traffic.resolution":resolution,
            "traffic.max_utilisation":max_utilisation, "traffic.scale":scale,
            "traffic.default_capacity":default_capacity, "traffic.metrics":metrics,
            "traffic.default_availability":default_availability, "traffic.all_pairs":all_pairs,
            "traffic.gateways":gateways, "traffic.customers":customers, "traffic.max_demands":max_demands,
            "traffic.ends_never_fail":ends_never_fail, "traffic.peak":peak, "traffic.percentile":percentile,
            "traffic.only":only, "hours":hours}
        return self._compute("WhatIf", fields, results.WhatIfResponse, progress, job, timeout)

    def write_map(
        self,
        network: NetworkLike,
        *,
        traffic_id: str | None = None,
        inline_traffic: Fields | None = None,
        risks: Fields | None = None,
        corridors: Fields | None = None,
        disasters: Fields | None = None,
        max_disks: int | None = None,
        progress: OnProgress = None,
        job: str | None = None,
        timeout: float | None = None,
    ) -> results.WriteMapResponse:
        """A network as GeoJSON, with an earlier answer about it as the properties of its fibres.

        Args:
            network: The network: after FindCorridors or FindDisasters, the resulting one. Its coordinates are degrees.
                Required.
            traffic_id: Stored demands, in place of the network's own.
            inline_traffic: The same, as a TrafficMatrix.
            risks: Each fibre's importance.
            corridors: Each fibre's shared km.
            disasters: The worst disaster at each fibre, among those listed, and the worst disks.
            max_disks: The most disks to draw. Default: 10.
        """
        fields: dict[str, object] = {"network":network, "network.traffic_id":traffic_id,
            "network.inline_traffic":inline_traffic, "risks":risks, "corridors":corridors, "disasters":disasters,
            "max_disks":max_disks}
        return self._compute("WriteMap", fields, results.WriteMapResponse, progress, job, timeout)
