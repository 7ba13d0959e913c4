package dev.auditgateway.format;

import dev.auditgateway.query.OutgoingEvent;
import java.io.ByteArrayOutputStream;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JsonGenerator;
import tools.jackson.core.SerializableString;
import tools.jackson.core.io.SerializedString;
import tools.jackson.core.util.JsonpCharacterEscapes;
import tools.jackson.databind.ObjectWriter;
import tools.jackson.databind.SerializationFeature;
import tools.jackson.databind.json.JsonMapper;

/** The ways of writing an event as a JSON object, on one line. */
public enum EventFormat {
  /** The event as a query for all its fields would return it, plus its cursor. */
  JSON,
  /** The event in the Open Cybersecurity Schema Framework. */
  OCSF;

  private static final int USUAL_BYTES = 2048;
  private static final ObjectWriter WRITER =
      JsonMapper.shared()
          .writer()
          .without(SerializationFeature.FLUSH_AFTER_WRITE_VALUE)
          .with(new LineBreakEscapes());

  /** The event in UTF-8, with no line break. */
  public byte[] encode(OutgoingEvent event) {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream(USUAL_BYTES);
    try (JsonGenerator json = WRITER.createGenerator(bytes)) {
      switch (this) {
        case JSON ->
            new NestedJsonWriter(json, event.entities()).write(event.edge(), event.alerts());
        case OCSF -> new OcsfWriter(json, event.entities()).write(event.event(), event.alerts());
      }
    }
    return bytes.toByteArray();
  }

  /** JSON allows these line breaks raw in a string, but some readers split lines at them. */
  private static final class LineBreakEscapes extends JsonpCharacterEscapes {

    private static final int NEXT_LINE = 0x85;

    @Override
    public @Nullable SerializableString getEscapeSequence(int character) {
      return character == NEXT_LINE
          ? new SerializedString("\\u0085")
          : super.getEscapeSequence(character);
    }
  }
}
