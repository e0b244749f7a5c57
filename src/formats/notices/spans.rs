//! What is said of outage logs and calendars of works.

kinds! {
    SHEETS_WITHOUT_TIMES = "sheets with no header for what was down, and from when to when, were not read";
    RIVAL_TIME_COLUMNS = "several columns give a start, an end or a duration, and these were not read";
    SITE_COLUMN_UNREAD = "a column of sites was taken to say where, and not what was down";
    ROWS_NAME_SEVERAL_KINDS =
        "rows fill several columns that say what is down, and only the first of fibre, circuit, link, router and \
         risk group was read";
    ZONE_IN_TITLE = "a title names a time zone, which was not used (--time-zone gives it)";
    NOTES_AMONG_ROWS = "rows of one cell were taken for notes";
    STRUCK_ROWS_COUNTED = "rows that are struck through were read like any other";
    ELEMENTS_RESPELT = "names were matched to the network in another spelling";
    ELEMENTS_HAVE_NAMESAKES =
        "names were taken for a fibre, site or risk group, though a router or link has them too (write router: or \
         link: before them for those)";
    TIMES_AS_UTC = "times that state no zone were read as UTC (--time-zone gives another)";
    TIMES_IN_DOUBT =
        "summer time leaves these times in doubt by an hour; a name such as CET was read as the local time of its \
         region, and an hour at which clocks change so as to make the span longest";
    DATES_DAY_FIRST = "dates were read with the day first";
    DATES_MONTH_FIRST = "dates were read with the month first";
    SHORT_YEARS_LAST = "dates with a year of two digits were taken to end with it (--date-order ymd has it first)";
    DATES_MAY_BE_SWAPPED =
        "some dates are text and others are the spreadsheet's own, which may have swapped their days and months when \
         it read them";
    DURATIONS_DISAGREE = "the duration is over an hour from the time between start and end, which was used";
    UNKNOWN_ELEMENTS_LEFT_OUT = "rows about what the network does not have were left out";
    PLANNED_WORK_UNMARKED = "no column tells planned work from failures, so every row was taken for a failure";
    PLANNED_WORK_LEFT_OUT = "rows with these labels were left out as planned work";
    PLANNED_WORK_IN_DOUBT = "rows with these labels may be planned work, and were counted (--planned leaves them out)";
    PLANNED_LABELS_UNSEEN = "no row has these labels of planned work";
    LABELS_COUNTED = "rows with these labels were taken for failures (--planned leaves them out)";
    NON_OUTAGES_LEFT_OUT = "rows with these labels were left out as no outage";
    WHOLE_LAST_DAYS = "works whose end has no time of day were taken to last all of that day";
    IMPACTS_AS_OUTAGES = "these impacts were taken for outages";
    STATUSES_AS_AHEAD = "works with these statuses were taken to go ahead at the times given";
    UNKNOWN_CIRCUITS_LEFT_OUT = "circuits that the network does not have were left out";
    COMPONENTS_UNREAD = "parts of a calendar that are no events were not read";
    WORKS_PARTLY_CANCELLED = "works are cancelled in one row or notice and not in another, whose windows were kept";
    WORKS_UNDER_SEVERAL_UIDS =
        "works have notices under several UIDs, which may be further nights or may move the others, and \
         every window was kept";
    VERSIONS_TIE = "different notices of one work have the same SEQUENCE and DTSTAMP, and every window was kept";
}
