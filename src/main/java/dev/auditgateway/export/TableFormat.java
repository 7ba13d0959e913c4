package dev.auditgateway.export;

import dev.auditgateway.memory.HeapAccount;
import dev.auditgateway.query.EventEdge;

/** A format of rows and columns, which can hold any {@link ExportTable} and not only events. */
interface TableFormat extends ExportFormat {

  /** As {@link #newWriter(HeapAccount)}, for the rows of the table. */
  <T> ExportWriter<T> newWriter(ExportTable<T> table, HeapAccount heap);

  @Override
  default ExportWriter<EventEdge> newWriter(HeapAccount heap) {
    return newWriter(EventColumns.TABLE, heap);
  }
}
