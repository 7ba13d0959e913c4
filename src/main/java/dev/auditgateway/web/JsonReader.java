package dev.auditgateway.web;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.text.SafeText;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;
import tools.jackson.core.JacksonException;
import tools.jackson.core.TokenStreamLocation;
import tools.jackson.core.exc.StreamConstraintsException;
import tools.jackson.core.exc.UnexpectedEndOfInputException;
import tools.jackson.databind.json.JsonMapper;

/**
 * Parses the JSON that callers send, and says what is wrong with it and where. Jackson's own
 * messages quote the text, which may hold a token.
 */
@Component
public class JsonReader {

  private static final String BYTE_ORDER_MARK = "\uFEFF";

  private final JsonMapper json;

  JsonReader(JsonMapper json) {
    this.json = json;
  }

  /**
   * Parses bytes in their declared charset, or else as UTF-8. UTF-16 is detected.
   *
   * @param subject what to call the text in an error, such as "The body"
   */
  public @Nullable Object read(byte[] bytes, @Nullable Charset declared, String subject) {
    Charset charset = charsetOf(bytes, declared);
    ByteBuffer input = ByteBuffer.wrap(bytes);
    try {
      return read(charset.newDecoder().decode(input).toString(), subject);
    } catch (CharacterCodingException malformed) {
      throw AuditException.badInput(
          "%s is not valid %s at byte %d (0x%02X). Send UTF-8, or declare the charset, as in `Content-Type: application/json; charset=windows-1252`."
              .formatted(subject, charset, input.position() + 1, bytes[input.position()]));
    }
  }

  /** Reads text into maps, lists and plain values. */
  public @Nullable Object read(String text, String subject) {
    String unmarked = text.startsWith(BYTE_ORDER_MARK) ? text.substring(1) : text;
    try {
      return unmarked.isBlank() ? null : json.readValue(unmarked, Object.class);
    } catch (StreamConstraintsException excess) {
      throw AuditException.limitExceeded(
          "The request's JSON has too many values, or nests too deeply (spring.jackson.factory.constraints.read).");
    } catch (JacksonException malformed) {
      throw AuditException.badInput(
          subject + " is not valid JSON: " + flaw(unmarked, malformed) + ".");
    }
  }

  /** JSON starts with a byte order mark or with ASCII, which UTF-16 pads with a zero. */
  private static Charset charsetOf(byte[] bytes, @Nullable Charset declared) {
    String start = HexFormat.of().formatHex(bytes, 0, Math.min(bytes.length, 3));
    if (start.equals("efbbbf")) {
      return UTF_8;
    }
    if (declared != null && declared.name().startsWith("UTF-32")) {
      return declared;
    }
    if (start.startsWith("feff") || start.startsWith("00")) {
      return StandardCharsets.UTF_16BE;
    }
    if (start.startsWith("fffe") || start.startsWith("00", 2)) {
      return StandardCharsets.UTF_16LE;
    }
    return requireNonNullElse(declared, UTF_8);
  }

  private static String flaw(String text, JacksonException failure) {
    TokenStreamLocation location = failure.getLocation();
    int offset = location == null ? text.length() : (int) Math.max(0, location.getCharOffset());
    if (location == null
        || failure instanceof UnexpectedEndOfInputException
        || offset >= text.length()) {
      return "it ends before a value is complete";
    }
    char found = text.charAt(offset);
    boolean followsComma = text.substring(0, offset).stripTrailing().endsWith(",");
    String flaw =
        followsComma && (found == '}' || found == ']')
            ? "a trailing comma before the " + found
            : "unexpected " + SafeText.nameOf(text.codePointAt(offset));
    return "%s at line %d, column %d".formatted(flaw, location.getLineNr(), location.getColumnNr());
  }
}
