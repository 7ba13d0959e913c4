package dev.auditgateway.web;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.json.JsonMapper;

class JsonChunksTest {

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3})
  void theChunksAreTextThatJoinsIntoWhatJacksonWouldWrite(int seed) {
    Random random = new Random(seed);
    Map<String, Object> json =
        Map.of("data", Stream.generate(() -> value(random, 5)).limit(500).toList());

    List<String> chunks =
        new JsonChunks("<", json, ">")
            .rest()
            .map(chunk -> new String(chunk, UTF_8))
            .collectList()
            .block();

    assertThat(chunks).hasSizeGreaterThan(1);
    assertThat(String.join("", chunks))
        .isEqualTo("<" + new String(JsonMapper.shared().writeValueAsBytes(json), UTF_8) + ">");
  }

  private static Object value(Random random, int depth) {
    Map<String, Object> members = new LinkedHashMap<>();
    for (int i = depth == 0 ? 0 : random.nextInt(4); i > 0; i--) {
      members.put("é\"" + i, value(random, depth - 1));
    }
    return switch (random.nextInt(7)) {
      case 0 -> null;
      case 1 -> random.nextBoolean();
      case 2 -> new BigDecimal(random.nextLong() + ".10");
      case 3 -> "日本\n😀".repeat(random.nextInt(100));
      case 4 -> new ArrayList<>(members.values());
      default -> members;
    };
  }
}
