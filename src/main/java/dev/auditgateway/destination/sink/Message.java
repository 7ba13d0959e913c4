package dev.auditgateway.destination.sink;

import dev.auditgateway.query.Arrival;
import java.util.List;
import okio.Buffer;

/**
 * An event that is ready to send.
 *
 * @param second the event's timestamp, in Unix seconds
 * @param bytes from {@link Sink#encode}
 */
@SuppressWarnings("ArrayRecordComponent") // Messages are never compared, and a copy would be slow.
public record Message(Arrival arrival, long second, byte[] bytes) {

  /** The messages' bytes, with a separator between them. */
  static Buffer join(String prefix, List<Message> batch, String separator, String suffix) {
    Buffer body = new Buffer().writeUtf8(prefix);
    for (int i = 0; i < batch.size(); i++) {
      body.writeUtf8(i == 0 ? "" : separator).write(batch.get(i).bytes());
    }
    return body.writeUtf8(suffix);
  }
}
