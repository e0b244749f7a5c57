# Generated from the protos by python/generate.py. Do not edit.
"""Each call as a function, on one private server that starts with the first."""

from crosscut._client import Client

__all__ = ['admit', 'analyze', 'augment', 'cancel_job', 'check_calendar', 'compare', 'confirm_slice', 'convert',
    'corridors', 'create_ledger', 'create_routing', 'create_topology', 'create_traffic_matrix', 'cuts', 'delete_ledger',
    'delete_routing', 'delete_topology', 'delete_traffic_matrix', 'dependent', 'design', 'disasters', 'evaluate_slices',
    'find_best_tree', 'fit', 'generate', 'get_job', 'get_ledger', 'get_routing', 'get_topology', 'get_traffic_matrix',
    'headroom', 'inspect', 'list_job_demands', 'list_jobs', 'list_ledger_entries', 'list_ledger_slices', 'list_ledgers',
    'list_routings', 'list_topologies', 'list_traffic_matrices', 'map_slice', 'map_vlb', 'metrics', 'new_fibres',
    'polynomial', 'protect', 'release_slice', 'replace_ledger_network', 'report', 'reroute', 'risks', 'route', 'size',
    'size_vlb', 'sla', 'slice', 'stress', 'traffic', 'vlb', 'what_if', 'write_map', 'start_job', 'watch_job',
    'watch_ledger']

_client = Client()

admit = _client.admit
analyze = _client.analyze
augment = _client.augment
cancel_job = _client.cancel_job
check_calendar = _client.check_calendar
compare = _client.compare
confirm_slice = _client.confirm_slice
convert = _client.convert
corridors = _client.corridors
create_ledger = _client.create_ledger
create_routing = _client.create_routing
create_topology = _client.create_topology
create_traffic_matrix = _client.create_traffic_matrix
cuts = _client.cuts
delete_ledger = _client.delete_ledger
delete_routing = _client.delete_routing
delete_topology = _client.delete_topology
delete_traffic_matrix = _client.delete_traffic_matrix
dependent = _client.dependent
design = _client.design
disasters = _client.disasters
evaluate_slices = _client.evaluate_slices
find_best_tree = _client.find_best_tree
fit = _client.fit
generate = _client.generate
get_job = _client.get_job
get_ledger = _client.get_ledger
get_routing = _client.get_routing
get_topology = _client.get_topology
get_traffic_matrix = _client.get_traffic_matrix
headroom = _client.headroom
inspect = _client.inspect
list_job_demands = _client.list_job_demands
list_jobs = _client.list_jobs
list_ledger_entries = _client.list_ledger_entries
list_ledger_slices = _client.list_ledger_slices
list_ledgers = _client.list_ledgers
list_routings = _client.list_routings
list_topologies = _client.list_topologies
list_traffic_matrices = _client.list_traffic_matrices
map_slice = _client.map_slice
map_vlb = _client.map_vlb
metrics = _client.metrics
new_fibres = _client.new_fibres
polynomial = _client.polynomial
protect = _client.protect
release_slice = _client.release_slice
replace_ledger_network = _client.replace_ledger_network
report = _client.report
reroute = _client.reroute
risks = _client.risks
route = _client.route
size = _client.size
size_vlb = _client.size_vlb
sla = _client.sla
slice = _client.slice
stress = _client.stress
traffic = _client.traffic
vlb = _client.vlb
what_if = _client.what_if
write_map = _client.write_map
start_job = _client.start_job
watch_job = _client.watch_job
watch_ledger = _client.watch_ledger
