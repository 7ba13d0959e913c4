package dev.auditgateway.export;

import dev.auditgateway.memory.HeapAccount;
import org.dhatim.fastexcel.Worksheet;
import org.springframework.http.MediaType;
import org.springframework.stereotype.Component;

/** An Excel workbook, in which a cell's type is stated and so cannot be misread. */
@Component
class ExcelFormat implements TableFormat {
  @Override
  public String extension() {
    return "xlsx";
  }

  @Override
  public MediaType mediaType() {
    return new MediaType("application", "vnd.openxmlformats-officedocument.spreadsheetml.sheet");
  }

  @Override
  public <T> ExportWriter<T> newWriter(ExportTable<T> table, HeapAccount heap) {
    return new ExcelWriter<>(table, heap, Worksheet.MAX_ROWS);
  }
}
