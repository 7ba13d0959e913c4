package dev.auditgateway.support;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.security.Signature;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Collection;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.index.LeafReader;
import org.apache.lucene.index.LeafReaderContext;
import org.apache.lucene.index.NumericDocValues;
import org.apache.lucene.store.Directory;
import org.apache.lucene.store.FSDirectory;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/**
 * Computes a folder's seals again from docs/evidence-formats.md, with none of the gateway's code.
 */
public final class PlainSeals {
  private PlainSeals() {}

  /**
   * Asserts that the seals are those of the stored events, and returns how many events there are.
   */
  public static int check(Path folder, Collection<Keys> keys)
      throws IOException, GeneralSecurityException {
    NavigableMap<Long, String> events = eventsByArrival(folder);
    List<String> lines = Files.readAllLines(folder.resolve("seals.jsonl"), US_ASCII);
    String previous = null;
    long nextArrival = 0;
    long total = 0;
    for (int i = 0; i < lines.size(); i++) {
      JsonNode seal = parse(lines.get(i));
      checkHashAndSignature(lines.get(i), keys);
      assertThat(seal.path("version").asInt()).isOne();
      assertThat(seal.path("previous").stringValue()).isEqualTo(previous);
      assertThat(seal.path("firstArrival").asLong()).isEqualTo(nextArrival);
      previous = seal.path("hash").asString();
      nextArrival = seal.path("nextArrival").asLong();
      total += seal.path("days").valueStream().mapToLong(day -> day.path("events").asLong()).sum();
      assertThat(seal.path("totalEvents").asLong()).isEqualTo(total);
      checkDays(
          seal,
          events.subMap(seal.path("firstArrival").asLong(), nextArrival).values(),
          latestExpiry(lines.subList(i, lines.size())));
    }
    assertThat(events.tailMap(nextArrival)).as("unsealed events").isEmpty();
    return events.size();
  }

  private static void checkHashAndSignature(String line, Collection<Keys> keys)
      throws GeneralSecurityException {
    JsonNode seal = parse(line);
    assertThat(seal.propertyNames())
        .containsExactly(
            "version",
            "createdAt",
            "previous",
            "firstArrival",
            "nextArrival",
            "totalEvents",
            "expiredBefore",
            "days",
            "signature",
            "hash");
    assertThat(line).doesNotContain(" ");
    assertThat(sha256(cutFrom("hash", line))).isEqualTo(seal.path("hash").asString());
    boolean isSigned = false;
    for (Keys key : keys) {
      Signature verifier = Signature.getInstance("Ed25519");
      verifier.initVerify(key.pair().getPublic());
      verifier.update(cutFrom("signature", line).getBytes(US_ASCII));
      isSigned |= verifier.verify(Base64.getDecoder().decode(seal.path("signature").asString()));
    }
    assertThat(isSigned).as("signed: %s", line).isTrue();
  }

  private static String cutFrom(String key, String line) {
    return line.substring(0, line.indexOf(",\"" + key + "\"")) + "}";
  }

  private static String latestExpiry(List<String> lines) {
    return lines.stream()
        .map(line -> parse(line).path("expiredBefore"))
        .filter(JsonNode::isString)
        .map(JsonNode::asString)
        .max(String::compareTo)
        .orElse("");
  }

  private static void checkDays(JsonNode seal, Collection<String> events, String expiredBefore)
      throws GeneralSecurityException {
    Map<String, List<String>> byDay = new TreeMap<>();
    for (String json : events) {
      Instant time = Instant.parse(parse(json).path("timestamp").asString());
      String day =
          (time.isBefore(Instant.EPOCH) ? Instant.EPOCH : time).toString().substring(0, 10);
      byDay.computeIfAbsent(day, first -> new ArrayList<>()).add(json + "\n");
    }
    List<String> computed = new ArrayList<>();
    for (Map.Entry<String, List<String>> day : byDay.entrySet()) {
      computed.add(
          "{\"day\":\"%s\",\"events\":%d,\"sha256\":\"%s\"}"
              .formatted(
                  day.getKey(), day.getValue().size(), sha256(String.join("", day.getValue()))));
    }
    assertThat(seal.path("days").valueStream())
        .filteredOn(
            day ->
                byDay.containsKey(day.path("day").asString())
                    || day.path("day").asString().compareTo(expiredBefore) >= 0)
        .map(JsonNode::toString)
        .isEqualTo(computed);
  }

  private static NavigableMap<Long, String> eventsByArrival(Path folder) throws IOException {
    NavigableMap<Long, String> events = new TreeMap<>();
    try (Directory directory = FSDirectory.open(folder);
        DirectoryReader index = DirectoryReader.open(directory)) {
      for (LeafReaderContext leaf : index.leaves()) {
        LeafReader segment = leaf.reader();
        NumericDocValues numbers = segment.getNumericDocValues("number");
        for (int doc = 0; doc < segment.maxDoc(); doc++) {
          String json = segment.storedFields().document(doc).get("json");
          if (json != null && (segment.getLiveDocs() == null || segment.getLiveDocs().get(doc))) {
            assertThat(numbers.advanceExact(doc)).isTrue();
            assertThat(events.put(numbers.longValue(), json)).isNull();
          }
        }
      }
    }
    return events;
  }

  private static JsonNode parse(String json) {
    return JsonMapper.shared().readTree(json);
  }

  public static String sha256(String text) throws GeneralSecurityException {
    return HexFormat.of()
        .formatHex(MessageDigest.getInstance("SHA-256").digest(text.getBytes(US_ASCII)));
  }
}
