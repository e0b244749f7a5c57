//! Notices about series of traffic matrices.

kinds! {
    SERIES_SLOTS_FILLED =
        "slots with no rates at all were filled: a short gap with each demand's higher rate beside it, and one of over \
         an hour with its rates of a week or a day before; the gaps start at";
    SERIES_RATES_FILLED =
        "demands with no rate in some slots were given the higher rate beside the gap, or for over an hour their rates of \
         a week or a day before (write 0 where there was no traffic)";
    SERIES_ENDS_AS_STARTS = "times that are headed as ends were taken for the starts of their slots";
    SERIES_RATES_AS_ZERO = "demands that some matrices do not list were taken to send nothing in those";
    SERIES_TIMES_REPEATED = "the same rate comes twice for a time, and was counted once, for the demands";
    SERIES_TIMES_MOVED = "times that are a little off the even steps were moved to the nearest, such as";
    SERIES_TIMES_IN_DOUBT =
        "summer time leaves these times in doubt by an hour; of two that read the same, the first was taken for the earlier";
    SERIES_SLOTS_AS_HOURS = "slots that have numbers and no times were taken for hours from a Monday at 00:00 UTC";
    SERIES_DAY_AS_MONDAY = "times with no date were taken for those of a Monday in UTC";
    SERIES_COLUMNS_UNREAD = "columns that are headed by no pair such as A>B were not read";
    SERIES_FILES_UNREAD = "files that hold no demands in SNDlib's formats were not read";
}
