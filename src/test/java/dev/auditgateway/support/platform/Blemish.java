package dev.auditgateway.support.platform;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import mockwebserver3.MockResponse;

/** Flaws in a response's JSON that leave all of its events and their ids as they were. */
public enum Blemish {
  NULL_IN_A_LIST("\"tenant_ids\":[", "\"tenant_ids\":[null,"),
  LATIN_1_BYTE("\"display_name\":\"Title", "\"display_name\":\"Titlé"),
  KEY_TWICE("\"event_type\":", "\"event_type\":null,\"event_type\":"),
  NUMBER_FOR_A_NAME("\"title\":", "\"title\":7,\"was\":"),
  NULL_ROW("\"users\":[", "\"users\":[null,"),
  /** On the last page only. */
  EMPTY_CONTINUATION("\"status\":", "\"continuation\":\"\",\"status\":");

  private final String clean;
  private final String flawed;

  Blemish(String clean, String flawed) {
    this.clean = clean;
    this.flawed = flawed;
  }

  public MockResponse applyTo(MockResponse response) {
    String body = FakeUpstream.bodyOf(response);
    if (this == EMPTY_CONTINUATION && body.contains("\"continuation\"")) {
      return response;
    }
    return response
        .newBuilder()
        .body(new okio.Buffer().writeString(body.replace(clean, flawed), ISO_8859_1))
        .build();
  }
}
