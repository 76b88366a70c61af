"""What a report can be, apart from the job so that --help stays quick."""

#: Each format's usual suffix and its name.
FORMATS = {
    "html": (".html", "A page with the spectrum, occupancy and tables"),
    "csv": (".csv", "Emitters as CSV"),
    "rtl_power": (".csv", "Every sweep as rtl_power's CSV"),
    "wwb": (".csv", "Peak levels, for Wireless Workbench"),
}
