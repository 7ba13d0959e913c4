package dev.auditgateway.web;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.text.SafeText;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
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
   * Parses bytes in their declared charset, or in UTF-8 if none is declared. Bytes that are not
   * JSON in that charset go to Jackson as they are, which recognises UTF-16 and a byte order mark.
   *
   * @param subject what to call the text in an error, such as "The body"
   */
  public @Nullable Object read(byte[] bytes, @Nullable Charset declared, String subject) {
    try {
      return read(decode(bytes, requireNonNullElse(declared, UTF_8), subject), subject);
    } catch (AuditException refusal) {
      try {
        return json.readValue(bytes, Object.class);
      } catch (JacksonException notJson) {
        throw refusal;
      }
    }
  }

  private static String decode(byte[] bytes, Charset charset, String subject) {
    ByteBuffer input = ByteBuffer.wrap(bytes);
    try {
      return charset.newDecoder().decode(input).toString();
    } catch (CharacterCodingException malformed) {
      throw AuditException.badInput(
          "%s is not valid %s at byte %d (0x%02X). Send UTF-8, or declare the charset, as in `Content-Type: application/json; charset=windows-1252`."
              .formatted(subject, charset, input.position() + 1, bytes[input.position()]));
    }
  }

  /** Parses text into maps, lists and plain values. Blank text gives null. */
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
