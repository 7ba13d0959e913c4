package dev.auditgateway.export;

import java.util.List;

/**
 * The layout of a CSV or Excel export.
 *
 * @param title names Excel's sheets
 * @param zone goes in the sheets' names too, because a date in Excel has no zone
 */
record ExportTable<T>(String title, String zone, List<ExportColumn<T>> columns) {}
