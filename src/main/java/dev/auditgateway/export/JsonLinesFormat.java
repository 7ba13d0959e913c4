package dev.auditgateway.export;

import dev.auditgateway.format.EventFormat;
import dev.auditgateway.memory.HeapAccount;
import dev.auditgateway.query.EntityDirectory;
import dev.auditgateway.query.EventEdge;
import dev.auditgateway.query.OutgoingEvent;
import java.io.ByteArrayOutputStream;
import java.util.Iterator;
import org.springframework.http.MediaType;

/** Writes one JSON object on each line, for each event. */
record JsonLinesFormat(String extension, EventFormat format)
    implements ExportFormat, ExportWriter<EventEdge> {

  @Override
  public MediaType mediaType() {
    return MediaType.APPLICATION_NDJSON;
  }

  @Override
  public ExportWriter<EventEdge> newWriter(HeapAccount heap) {
    return this;
  }

  @Override
  public byte[] nextChunk(Iterator<EventEdge> edges, EntityDirectory entities, int enoughText) {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    do {
      bytes.writeBytes(format.encode(new OutgoingEvent(edges.next(), entities)));
      bytes.write('\n');
    } while (edges.hasNext() && bytes.size() < enoughText);
    return bytes.toByteArray();
  }
}
