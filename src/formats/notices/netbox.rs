//! What is said of NetBox's files.

kinds! {
    NETBOX_OBJECTS_READ = "NetBox's files list";
    NETBOX_OBJECTS_UNREAD = "objects of other kinds were ignored";
    NETBOX_LINKS_UNREAD = "links of these kinds are not read, and were left out";
    NETBOX_PAGES_MISSING =
        "lists have more pages than were given: save the page at each \"next\" too, and give all the files together";
    NETBOX_STATUSES_MISSING = "exports with no Status column were read as all in service";
    NETBOX_CIRCUITS_IMPLIED =
        "only the terminations of circuits were given, so all count as in service with no commit rate: add the circuits";
    NETBOX_TERMINATIONS_LEFT_OUT = "terminations were left out, as their circuits or cables are not in the files";
    NETBOX_OPEN_CIRCUITS_LEFT_OUT = "circuits with fewer than two ends, such as Internet access, were left out";
    NETBOX_CIRCUITS_TO_AREAS_LEFT_OUT = "circuits that end at a region or a site group, and at no one site, were left out";
    NETBOX_LOCAL_CIRCUITS_LEFT_OUT = "circuits with both ends at one place were left out";
    NETBOX_ENDS_AS_SITES =
        "each Side A and Side Z was read as a site, though it may be a provider's network: add the export of circuit \
         terminations, or those of sites and provider networks";
    NETBOX_POWER_AND_CONSOLE_LEFT_OUT = "power and console cables were left out";
    NETBOX_CABLES_LEFT_OUT_BY_NAME = "cables whose ports are named like power or console ports were left out";
    NETBOX_OPEN_CABLES_LEFT_OUT = "cables with a loose end were left out";
    NETBOX_LOCAL_CABLES_LEFT_OUT = "cables within one site were left out, and so never fail";
    NETBOX_CIRCUITS_MISSING = "cables end on circuits that the files do not place: add the circuits";
    NETBOX_CIRCUITS_UNPLUGGED =
        "cables to circuits are out of service, or their devices are, and each circuit was read by its own status";
    NETBOX_SITES_MISSING = "sites that the list of sites lacks were taken to be in service";
    NETBOX_UNLINKED_SITES_LEFT_OUT = "sites that no circuit or cable joins to another were left out";
    NETBOX_DEVICES_AS_NODES =
        "no device's site is given, so each device is a node that passes traffic between its cables, even a patch \
         panel (with NetBox's devices, the nodes are the sites)";
    NETBOX_PROVIDER_NETWORKS_AS_NODES =
        "each provider's network is one node, which joins all its circuits with no limit or delay, and does not fail \
         by a cut (--risk-groups gives it failure data)";
    NETBOX_PANELS_AS_JUNCTIONS =
        "cables meet on patch panels at these sites, and traffic is taken to pass between any of them there (--logical \
         gives the links that are really patched through)";
    NETBOX_ROUTES_UNKNOWN =
        "NetBox holds no routes, so circuits fail independently unless risk groups say otherwise (--column \
         srlg=Provider makes one of each provider)";
    NETBOX_PARALLEL_CIRCUITS_AS_DIVERSE =
        "circuits with the same provider and ends as another were taken to be diverse from it, which NetBox does not say";
}
