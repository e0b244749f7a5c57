//! What is said of a routers' database, and of laying it over an inventory.

kinds! {
    IGP_WITHOUT_FIBRES = "a routers' database shows no fibres, so each link counts as its own (--igp lays it over yours)";
    IGP_PAGER_QUIT = "the output stops at a pager: run the command again after `terminal length 0`, or with `| no-more`";
    IGP_CUT_SHORT = "the database seems to be cut short";
    IGP_LINES_UNREAD = "lines that seem to be about links could not be read, and were left out";
    IGP_NEIGHBOURS_MISSING = "neighbours have no LSP or LSA in the file, which may be cut short, so their links were left out";
    IGP_ONE_WAY_LEFT_OUT = "adjacencies that only one end reports were left out";
    IGP_WITHDRAWN_LEFT_OUT = "LSPs and LSAs that are purged or aged out were left out";
    IGP_FRAGMENTS_LEFT_OUT = "fragments and opaque LSAs of routers that have no first fragment or router LSA were left out";
    IGP_VIRTUAL_LINKS_LEFT_OUT = "virtual links were left out: join the area that they cross, with --igp-part";
    IGP_OTHER_PROTOCOLS_LEFT_OUT = "BGP-LS updates that come from neither IS-IS nor OSPFv2 were left out";
    IGP_OVERLOAD_UNKNOWN = "the file does not show whether these routers are overloaded, and they were taken not to be";
    IGP_IPV6_TOPOLOGY_READ = "only the IPv6 topology has neighbours, so that was read";
    IGP_TOPOLOGIES_LEFT_OUT = "the standard topology was read, and not those of IPv6 or multicast";
    IGP_HOSTNAMES_SHARED = "routers that share a hostname are named by their ids";
    IGP_METRICS_CHANGED = "metrics of 0 on links were read as 1, and those out of a LAN as 0";
    IGP_PARTS_LEFT_OUT = "other instances, levels or areas were not read";
    IGP_PARTS_JOINED =
        "levels or areas were joined, so routing between them is approximated: shortest paths over all their links, with no \
         preference for an area's own routes, no summaries and no default routes";
    IGP_LAN_PORTS_LEFT_OUT = "of a router's several ports on one LAN, only that with the lowest metric was read";
    IGP_LANS_AS_NODES =
        "LANs of three routers or more became nodes, which fail only with failure data, and count as one next hop in ECMP";
    IGP_LANS_AS_MESHES =
        "LANs with a metric of 1 became a link for each pair of routers, which share each port's capacity equally, and a risk \
         group for each port";
    IGP_COLUMNS_IGNORED = "columns of the table of names were ignored";
    IGP_NAMES_MATCHED = "nodes were matched to the inventory's under other names";
    IGP_LAN_SITES_ASSUMED = "the switches of LANs that span sites were taken to stand at one of those (--igp-names places them)";
    IGP_ROUTERS_NOT_UP = "routers of the inventory are not in the database, and are cut off";
    IGP_ROUTERS_ADDED = "routers that the inventory lacks were added, with no failure data of their own";
    IGP_OVERLOAD_DIFFERS = "overload bits differ from the inventory's, and the routers' own were taken";
    IGP_LINKS_NOT_UP = "links of the inventory are not up, and were left out";
    IGP_ROUTES_ASSUMED =
        "links with no known route were given that of a link between the same sites, or else the shortest, and may share more \
         fibre than that";
    IGP_METRICS_DIFFER = "metrics differ from the inventory's, and the routers' own were taken";
    IGP_CAPACITIES_DIFFER =
        "bandwidths differ from the inventory's capacities, which were kept, or lowered to them if they state a unit";
    IGP_PARALLEL_LINKS_GUESSED = "parallel links may have been taken for each other (--igp-names takes their addresses)";
    IGP_SRLGS_KNOWN = "SRLGs were not added, as the inventory's routes for their links share a fibre or a risk group already";
    IGP_PATHS_LEFT_OUT = "pinned paths over links that are not up were left out";
}
