package dev.auditgateway.web;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Deque;
import java.util.Iterator;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;
import tools.jackson.core.JsonGenerator;
import tools.jackson.databind.ObjectWriter;
import tools.jackson.databind.SerializationFeature;
import tools.jackson.databind.json.JsonMapper;

/**
 * Writes maps and lists as JSON, a chunk at a time. A result's text can be far larger than the
 * result, whose values are shared, so it must wait for a slow client unwritten.
 */
public final class JsonChunks {

  private static final int CHUNK_BYTES = 64 * 1024;

  private static final ObjectWriter WRITER =
      JsonMapper.shared().writer().without(SerializationFeature.FLUSH_AFTER_WRITE_VALUE);

  private final ByteArrayOutputStream chunk = new ByteArrayOutputStream();
  private final JsonGenerator generator = WRITER.createGenerator(chunk);

  /** What is left of each object and array that has been begun, the innermost first. */
  private final Deque<Iterator<?>> open = new ArrayDeque<>();

  private final String suffix;

  public JsonChunks(Map<String, ?> json) {
    this("", json, "");
  }

  /** With text before and after the JSON. */
  public JsonChunks(String prefix, Map<String, ?> json, String suffix) {
    this.suffix = suffix;
    chunk.writeBytes(prefix.getBytes(UTF_8));
    begin(json);
  }

  public boolean hasNext() {
    return !open.isEmpty();
  }

  /** A chunk ends between tokens, so each is valid UTF-8. */
  public byte[] next() {
    do {
      step(open.getFirst());
    } while (hasNext() && chunk.size() < CHUNK_BYTES);
    if (hasNext()) {
      generator.flush();
    } else {
      generator.close();
      chunk.writeBytes(suffix.getBytes(UTF_8));
    }
    byte[] bytes = chunk.toByteArray();
    chunk.reset();
    return bytes;
  }

  /** The chunks that are left, each made only when it is asked for. */
  public Flux<byte[]> rest() {
    return Flux.generate(
        sink -> {
          if (hasNext()) {
            sink.next(next());
          } else {
            sink.complete();
          }
        });
  }

  private void step(Iterator<?> rest) {
    boolean inObject = generator.streamWriteContext().inObject();
    if (!rest.hasNext()) {
      open.pop();
      if (inObject) {
        generator.writeEndObject();
      } else {
        generator.writeEndArray();
      }
    } else if (inObject) {
      Map.Entry<?, ?> member = (Map.Entry<?, ?>) rest.next();
      generator.writeName(String.valueOf(member.getKey()));
      begin(member.getValue());
    } else {
      begin(rest.next());
    }
  }

  private void begin(@Nullable Object value) {
    if (value instanceof String text) {
      generator.writeString(text);
    } else if (value instanceof Map<?, ?> members) {
      generator.writeStartObject();
      open.push(members.entrySet().iterator());
    } else if (value instanceof Collection<?> items) {
      generator.writeStartArray();
      open.push(items.iterator());
    } else {
      generator.writePOJO(value);
    }
  }
}
