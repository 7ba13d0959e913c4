package dev.auditgateway.upstream.wire;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharsetDecoder;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import okio.ByteString;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JsonParser;
import tools.jackson.core.JsonToken;
import tools.jackson.core.exc.StreamReadException;
import tools.jackson.core.json.JsonReadFeature;
import tools.jackson.databind.DeserializationFeature;
import tools.jackson.databind.json.JsonMapper;

/**
 * Parses JSON that has bad bytes, raw control characters or repeated keys into maps and lists. It
 * marks the doubtful values, and {@link PageRepair} decides what to do with them.
 */
final class TolerantJson {
  private static final JsonMapper JSON =
      JsonMapper.builder()
          .enable(JsonReadFeature.ALLOW_UNESCAPED_CONTROL_CHARS)
          .enable(DeserializationFeature.USE_BIG_DECIMAL_FOR_FLOATS)
          .build();

  /**
   * A byte that is not UTF-8 is first decoded as this lone surrogate plus the byte. Decoding it
   * straight to U+FFFD would make different bytes look equal, and a real U+FFFD look garbled.
   */
  private static final int BAD_BYTE_BASE = 0xDC00;

  /**
   * Matches an escaped surrogate, and captures its digits. It also matches an escaped backslash, so
   * that one is not taken for the start of an escape.
   */
  private static final Pattern ESCAPED_SURROGATE =
      Pattern.compile("\\\\(?:\\\\|u([dD][89a-fA-F]\\p{XDigit}{2}))");

  private static final Pattern LONE_SURROGATE = Pattern.compile("\\p{Cs}");

  /** The different values of a key that one object has more than once. */
  record Conflict(List<Object> values) {}

  /**
   * A string with bad bytes or control characters, which must not be used as an id.
   *
   * @param text has U+FFFD for each bad byte
   * @param sent tells apart two strings that differ only in their bad bytes
   */
  record Doubtful(String text, String sent) {}

  private final Consumer<String> onBlemish;
  private boolean hasBadBytes;

  private TolerantJson(Consumer<String> onBlemish) {
    this.onBlemish = onBlemish;
  }

  static @Nullable Object parse(ByteString body, Consumer<String> onBlemish) {
    TolerantJson reader = new TolerantJson(onBlemish);
    try (JsonParser parser = JSON.createParser(unescapeSurrogates(reader.decode(body)))) {
      parser.nextToken();
      Object value = reader.read(parser);
      if (parser.nextToken() != null) {
        throw new StreamReadException(parser, "More follows the value");
      }
      return value;
    }
  }

  private String decode(ByteString body) {
    CharsetDecoder decoder = UTF_8.newDecoder();
    ByteBuffer in = body.asByteBuffer();
    CharBuffer out = CharBuffer.allocate(body.size());
    while (decoder.decode(in, out, true).isError()) {
      hasBadBytes = true;
      out.put((char) (BAD_BYTE_BASE + Byte.toUnsignedInt(in.get())));
    }
    String text = out.flip().toString();
    return text.startsWith("\uFEFF") ? text.substring(1) : text;
  }

  /** Jackson refuses a key with a lone surrogate if that is escaped, though JSON allows it. */
  private static String unescapeSurrogates(String json) {
    return ESCAPED_SURROGATE
        .matcher(json)
        .replaceAll(
            escape ->
                escape.group(1) == null
                    ? "$0"
                    : Character.toString(HexFormat.fromHexDigits(escape.group(1))));
  }

  private @Nullable Object read(JsonParser parser) {
    JsonToken token = parser.currentToken();
    if (token == null) {
      throw new StreamReadException(parser, "There is no value");
    }
    return switch (token) {
      case START_OBJECT -> readObject(parser);
      case START_ARRAY -> readArray(parser);
      case VALUE_STRING -> readText(parser.getString());
      case VALUE_NUMBER_INT -> parser.getNumberValue();
      case VALUE_NUMBER_FLOAT -> parser.getDecimalValue();
      case VALUE_TRUE, VALUE_FALSE -> parser.getBooleanValue();
      default -> null;
    };
  }

  private Map<String, @Nullable Object> readObject(JsonParser parser) {
    Map<String, @Nullable Object> members = new LinkedHashMap<>();
    while (parser.nextToken() == JsonToken.PROPERTY_NAME) {
      String key = readKey(parser);
      parser.nextToken();
      Object value = read(parser);
      members.put(key, members.containsKey(key) ? combine(members.get(key), value) : value);
    }
    return members;
  }

  private @Nullable Object combine(@Nullable Object earlier, @Nullable Object later) {
    onBlemish.accept("a key twice in one object");
    if (earlier == null || later == null || earlier.equals(later)) {
      return earlier == null ? later : earlier;
    }
    Conflict conflict =
        earlier instanceof Conflict known ? known : new Conflict(new ArrayList<>(List.of(earlier)));
    conflict.values().add(later);
    return conflict;
  }

  private List<@Nullable Object> readArray(JsonParser parser) {
    List<@Nullable Object> items = new ArrayList<>();
    while (parser.nextToken() != JsonToken.END_ARRAY) {
      items.add(read(parser));
    }
    return items;
  }

  private Object readText(String text) {
    if (text.codePoints().noneMatch(c -> isBadByte(c) || c < ' ')) {
      return text;
    }
    if (text.codePoints().anyMatch(this::isBadByte)) {
      onBlemish.accept("bytes that are not UTF-8");
    }
    int[] replaced =
        text.codePoints().map(c -> isBadByte(c) ? GarbledJson.REPLACEMENT : c).toArray();
    return new Doubtful(new String(replaced, 0, replaced.length), text);
  }

  /** A garbled top-level key may be the continuation, whose loss would look like the log's end. */
  private String readKey(JsonParser parser) {
    if (!(readText(parser.getString()) instanceof Doubtful key)) {
      return withoutLoneSurrogates(parser.getString());
    }
    if (parser.streamReadContext().getNestingDepth() == 1) {
      throw WirePage.unusable("one of its keys is garbled");
    }
    return withoutLoneSurrogates(key.text());
  }

  /**
   * Replaces a key's lone surrogates, since neither the index nor a client that uses Jackson could
   * read the key back.
   */
  private String withoutLoneSurrogates(String key) {
    String whole = LONE_SURROGATE.matcher(key).replaceAll("\uFFFD");
    if (!whole.equals(key)) {
      onBlemish.accept("half a character in a key");
    }
    return whole;
  }

  private boolean isBadByte(int codePoint) {
    return hasBadBytes && codePoint >= BAD_BYTE_BASE + 0x80 && codePoint <= BAD_BYTE_BASE + 0xFF;
  }
}
