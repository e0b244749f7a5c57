//! What is said of sheets, rows and columns.

kinds! {
    DELAYS_AS_MILLISECONDS = "delays that state no unit were read as milliseconds";
    JUNCTIONS_KEPT = "junctions were kept as nodes, which count when they are cut off";
    SHEETS_LACK_ENDS = "sheets with no columns of ends were ignored";
    MATRIX_LABELS_UNKNOWN =
        "labels of the matrix were not understood, and its rows were taken for the sources (--column a=LABEL names \
         the label of the sources)";
    MATRIX_FROM_COLUMNS = "the matrix was read as demands from each column to each row";
    MATRIX_SAID_FROM_COLUMNS =
        "as its corner or title says, the matrix was read as demands from each column to each row";
    MATRIX_FROM_ROWS = "the matrix was read as demands from each row to each column";
    ROUND_TRIPS_HALVED = "half of each limit on the round trip was taken as the limit on the delay one way";
    LINK_ROUND_TRIPS_HALVED = "half of each link's round trip was taken as its delay one way";
    DELAYS_MAY_BE_ROUND_TRIPS =
        "delays were read as one way, though the table speaks of round trips (a header with RTT halves them)";
    CARDS_SPELT_ALIKE = "cards of one router are spelt almost alike, and were taken to fail apart";
    CARDS_AT_FIRST_END =
        "columns of cards name no end, and each was taken to be at its row's first (--column card_a=HEADER or \
         card_b=HEADER settles it)";
    CARDS_KNOWN_BY_NAME =
        "columns of cards name no end, and links that name the same were taken to share one card (--column \
         card_a=HEADER or card_b=HEADER reads each router's own)";
    ROUTERS_AS_NODES = "with no logical links, the table of routers was read as that of the nodes";
    ROUTERS_AS_MEMBERS =
        "routers beside links were read as members, which fail with their group (--ignore-column leaves out a column \
         that only says where a card is)";
    CLASSES_RANKED = "classes were given these priorities, of which the higher wins";
    CLASS_ORDER_GUESSED = "the order of classes was guessed, and the higher wins (numbers from 0 to 7 settle it)";
    PRIORITIES_MAY_BE_RANKS =
        "the higher number wins, so 1 was read as the lowest class and not the first (--column priority=HEADER \
         confirms it)";
    FEE_TERMS_UNREAD = "fees were taken as they stand, for one period and in one currency, though these say otherwise";
    FEES_HALVED =
        "each direction of a two-way demand is a contract of its own with half the fee, so credits are too low where the \
         directions fail apart";
    CLASSES_MISSING = "demands with no class have the lowest";
    CLASSES_UNREAD = "classes whose order is not known were not read (write numbers from 0 to 7, of which the higher wins)";
    LOSSES_AS_FRACTIONS =
        "limits on loss that state no unit were read as fractions, so 0.01 is 1% (--column max_loss=HEADER or \
         max_loss_percent=HEADER settles it)";
    DEMAND_COLUMNS_UNREAD =
        "columns that may bear on the demands were not read (--column or --ignore-column settles it)";
    INACTIVE_DEMANDS_LEFT_OUT = "demands that are planned or out of service were left out (--keep-inactive keeps them)";
    PROTECT_ROWS_LEFT_OUT = "protect rows that are not in service, or lack a path, were left out";
    ARROWS_IN_NAMES_UNREAD = "the arrows in demands' names were not read (--demands-are or a column of directions is)";
    PLACEHOLDER_AS_NO_GROUP = "a dash, n/a or none in place of a risk group was read as no group";
    SHEETS_LACK_RATES = "sheets with no column of rates were ignored";
    USUAL_REPAIR_TIME_GIVEN = "events with no repair time were given the usual one";
    RADIUS_OF_POLYGON_IGNORED = "a radius does not widen a polygon, and was ignored";
    EDGES_CROSS_ANTIMERIDIAN = "edges of over 180 degrees were taken the short way, across the 180th meridian";
    EVENT_NAMES_REPEATED = "events that repeat a name were kept, and numbered";
    RATES_AS_YEARLY = "rates that state no unit were read as events a year";
    AMPLIFIER_SITES_DROPPED = "amplifier and splice sites were dropped, and the links on either side joined";
    ROWS_AS_HOPS = "rows that share a name were read as the hops of one link";
    JOINING_ROWS_AS_HOPS = "rows that share a name and join up were read as the hops of one link";
    ROWS_AS_CHAINS_OF_SITES = "each row was read as one link, from its first site through the others to its last";
    LINKS_UNROUTED = "logical links have no route yet";
    PROTECT_PATHS_LEFT_OUT = "protect paths that are not in service, or have no route, were left out";
    INACTIVE_ROUTERS_LEFT_OUT = "routers that are not in service were left out";
    ADJACENCY_MATRIX = "the table was read as an adjacency matrix";
    NOTE_OVERRIDES_UNIT = "the unit in a title or a note was used in place of --rate-unit";
    UNIT_FROM_NOTE = "the unit of rates was taken from a title or a note";
    FIGURES_PER_LENGTH_UNREAD = "notes give figures for a length of fibre, but each was read as that of a whole fibre";
    ROW_OF_UNITS = "the row under the header was read as units";
    UNITS_SHARED_BY_COLUMNS = "one column of units was applied to several columns of numbers";
    PROTECT_ROWS_AS_BACKUPS = "rows for a protect path were read as backups of their working rows";
    LENGTHS_DIFFER_BY_DIRECTION = "the two directions of a link differ in length, and the longer was kept";
    PIVOT_ENDS_FILLED_DOWN = "the table was read as a pivot table, in which an empty end is the one above";
    PIVOT_OF_SOURCES = "the table was read as a pivot table of sources, each above its targets";
    SITES_RESPELT = "names were matched to sites in another letter case or spelling";
    RATES_AS_CAPACITIES = "columns of rates or signals were read as the links' capacities";
    PROTOCOL_COLUMNS_AS_METRICS = "columns that are named after a routing protocol were read as its metrics";
    COSTS_UNREAD = "costs or weights were not read as IGP metrics (--column metric=HEADER reads them)";
    COUNTS_APPLIED = "capacities or rates were multiplied by the counts beside them";
    RATING_COLUMNS_UNREAD =
        "columns that may bear on capacities or metrics were not read (--column or --ignore-column settles it)";
    METRICS_MISSING = "links with no metric have 1, and so may draw all traffic";
    COUNTS_MISSING = "rows with no count were counted once";
    PROTECTED_LINKS_LACK_BACKUPS = "links that are said to be protected have no backup route, and count as unprotected";
    UNPROTECTED_LINKS_LOSE_BACKUPS = "links that are said to be unprotected were given no backup, though they list one";
    BUNDLE_NAMES_REPEATED = "bundles of one name between different routers were kept apart";
    ROWS_ABOVE_HEADER_IGNORED = "rows above the header were ignored; the header is";
    ANNOTATIONS_SKIPPED = "comments, totals and repeated headers were skipped";
    CELLS_LACK_HEADER = "cells with no header were ignored";
    STRUCK_ROWS_READ = "rows with struck-through text were read like any other";
    COLUMNS_AS_ROUTES = "columns whose cells lead from end to end were read as routes";
    HIDDEN_ROWS_READ = "hidden rows, such as those that a filter leaves out, were read like any other";
    MATRIX_SHEETS_IGNORED = "sheets that hold a matrix were ignored";
    LSPS_UNREAD = "RSVP LSPs were not read: demands take shortest paths";
    COLUMNS_AS_STATUSES = "columns were read as statuses, by their cells (--ignore-column leaves one out)";
    STATUS_MISSING = "what has no status was read as in service";
    BUNDLES_DIFFER_FROM_MEMBERS = "bundles differ from the sum of their members, which were read";
    COLUMNS_MAY_MATTER = "columns that may bear on the answer were not read (--column or --ignore-column settles it)";
    COLUMNS_HOLD_STATES = "columns with words such as \"planned\" were not read (--column status=HEADER reads one)";
    COLUMNS_HOLD_FUTURE_DATES =
        "columns that put some rows in service only in a later year were not read, so those rows count \
         (--ignore-column settles it)";
    COLUMNS_SPEAK_OF_SHARING =
        "columns that speak of a shared duct or route were not read (--column srlg=HEADER reads risk groups)";
    COLUMNS_HOLD_ARROWS =
        "columns of arrows were not read, and every link carries both ways (--ignore-column settles it)";
    COLUMNS_HOLD_FIGURES =
        "columns that seem to hold lengths, times or probabilities were not read (--column or --ignore-column \
         settles it)";
    COLUMNS_NAME_SITES =
        "columns that name other sites of the network were not read (--column or --ignore-column settles it)";
    COLUMNS_NAME_LINKS =
        "columns that name other links or fibres of the network were not read (--column or --ignore-column settles it)";
    COLUMNS_NAME_ROUTES =
        "columns that look like routes were not read (--column route=HEADER or --ignore-column settles it)";
    COLUMNS_HEADED_BY_LINKS =
        "columns are headed by links or fibres of the network, and were not read (list those in one column, or give \
         --ignore-column)";
    COLUMNS_REPEAT_LINKS =
        "columns give one name to several rows between the same ends, which were read as separate links (--column \
         or --ignore-column settles it)";
    ATTRIBUTES_IGNORED = "attributes were ignored";
    COLUMNS_IGNORED = "columns were ignored";
    NOTES_SOUND_INACTIVE = "notes speak of what is not in service, but every row was read as in service";
    NOTES_SPEAK_OF_SHARING =
        "notes name several links or speak of what links share, but no risk group was made of them";
    SHEETS_IGNORED = "sheets or sections were ignored";
    GROUP_SHEETS_IGNORED = "sheets of risk groups were ignored (--risk-groups reads them)";
    DEMAND_SHEETS_IGNORED = "sheets of demands were ignored (--demands reads them)";
    TOTALS_SKIPPED = "rows that add up others were skipped";
    LIKELY_TOTALS_SKIPPED =
        "rows that seem to add up others were skipped (--ignore-column, with the header of their labels, keeps them)";
    LABELLED_TOTALS_KEPT = "rows that are labelled as totals add up no others, and were read like any other";
    CHANCE_SUMS_KEPT = "rows that happen to add up the others between their ends were read like any other";
    BUNDLE_ROWS_SKIPPED = "bundles that are listed beside their members were read as those members";
    POSITIONS_FROM_ZERO = "positions of fibres were counted from 0";
    POSITIONS_FROM_ONE = "positions of fibres were counted from 1";
    ROWS_AS_RINGS = "each row was read as a ring: a fibre from each site to the next, and from the last to the first";
    ROWS_AS_CHAINS_OF_FIBRES = "each row was read as a fibre from each site to the next";
    COUNTS_IGNORED = "columns count members whose capacities are added up already, and were ignored";
    REPEATED_METRICS_IGNORED = "columns repeat the metrics, and were ignored";
    COLUMNS_HOLD_NO_ENDS = "columns that could name an end hold something else, and were ignored";
    REPEATED_ENDS_IGNORED = "columns that name the same ends another way were ignored";
    OTHER_ENDS_UNREAD = "columns that name sites too were not taken for the ends (--column a=HEADER chooses them)";
    FIBRE_COUNTS_IGNORED = "columns that count fibres name none, and were ignored";
    POSSIBLE_HOPS_KEPT_APART =
        "rows that share a name and join up were read as separate links (--column hop_of=HEADER reads them as hops \
         of one)";
    COLUMNS_HOLD_NO_IDS = "columns of counts or repeated names are no ids, and were ignored";
    OTHER_IDS_IGNORED = "another column gave the ids in place of these (--column id=HEADER chooses)";
    COLUMNS_NAME_NO_GROUP =
        "columns that rate or describe a risk name no group, and were ignored (--column srlg=HEADER reads one)";
    GROUP_LABELS_IGNORED = "the names of risk groups were ignored beside their ids";
    COLUMNS_LEFT_OUT = "columns were left out as asked";
    DATE_COLUMNS_IGNORED = "columns of dates or percentages are no ends, ids or risk groups, and were ignored";
    OTHER_ROUTES_UNREAD = "another column gave the routes in place of these (--column route=HEADER chooses)";
}
