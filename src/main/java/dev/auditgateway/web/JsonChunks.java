package dev.auditgateway.web;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.graphql.execution.DirectObject;
import java.util.Collection;
import java.util.Map;
import okio.Buffer;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;
import tools.jackson.core.JsonGenerator;
import tools.jackson.core.io.SerializedString;
import tools.jackson.databind.ObjectWriter;
import tools.jackson.databind.SerializationFeature;
import tools.jackson.databind.json.JsonMapper;

/**
 * Writes a result as JSON, one chunk at a time. A result reuses its objects, so its text can be far
 * larger than the result itself. That text must not sit in the heap while a slow client reads it.
 */
public final class JsonChunks {

  private static final int CHUNK_BYTES = 64 * 1024;

  private static final ObjectWriter WRITER =
      JsonMapper.shared().writer().without(SerializationFeature.FLUSH_AFTER_WRITE_VALUE);

  private final Buffer chunk = new Buffer();
  private final JsonGenerator generator = WRITER.createGenerator(chunk.outputStream());

  /** The innermost object or array that has been begun. */
  private @Nullable Container open;

  private final String suffix;

  public JsonChunks(Map<String, ?> json) {
    this("", json, "");
  }

  /** With text before and after the JSON. */
  public JsonChunks(String prefix, Map<String, ?> json, String suffix) {
    this.suffix = suffix;
    chunk.writeUtf8(prefix);
    begin(json);
  }

  public boolean hasNext() {
    return open != null;
  }

  /** A chunk ends between tokens, so each is valid UTF-8. */
  public byte[] next() {
    do {
      step(requireNonNull(open));
    } while (hasNext() && chunk.size() < CHUNK_BYTES);
    if (hasNext()) {
      generator.flush();
    } else {
      generator.close();
      chunk.writeUtf8(suffix);
    }
    return chunk.readByteArray();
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

  private void step(Container container) {
    Object[] keys = container.keys;
    if (container.written == container.values.length) {
      open = container.outer;
      if (keys == null) {
        generator.writeEndArray();
      } else {
        generator.writeEndObject();
      }
      return;
    }
    int index = container.written++;
    if (keys != null) {
      if (keys[index] instanceof SerializedString encoded) {
        generator.writeName(encoded);
      } else {
        generator.writeName(String.valueOf(keys[index]));
      }
    }
    begin(container.values[index]);
  }

  private void begin(@Nullable Object value) {
    if (value instanceof String text) {
      generator.writeString(text);
    } else if (value instanceof DirectObject object) {
      beginObject(object.keys(), object.values());
    } else if (value instanceof Object[] items) {
      generator.writeStartArray();
      open = new Container(open, null, items);
    } else if (value instanceof Map<?, ?> members) {
      beginObject(members.keySet().toArray(), members.values().toArray());
    } else if (value instanceof Collection<?> items) {
      begin(items.toArray());
    } else {
      generator.writePOJO(value);
    }
  }

  private void beginObject(Object[] keys, @Nullable Object[] values) {
    generator.writeStartObject();
    open = new Container(open, keys, values);
  }

  /** An object or an array that is being written. An array has no keys. */
  private static final class Container {
    final @Nullable Container outer;
    final Object @Nullable [] keys;
    final @Nullable Object[] values;
    int written;

    Container(@Nullable Container outer, Object @Nullable [] keys, @Nullable Object[] values) {
      this.outer = outer;
      this.keys = keys;
      this.values = values;
    }
  }
}
