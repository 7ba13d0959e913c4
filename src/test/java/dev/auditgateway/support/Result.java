package dev.auditgateway.support;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.List;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** A GraphQL response. */
public record Result(JsonNode json) {

  public static Result parse(String text) {
    return new Result(JsonMapper.shared().readTree(text));
  }

  /** Each interval of an {@code overTime} list as {@code start=count}. */
  public static List<String> intervalRows(JsonNode intervals) {
    return intervals
        .valueStream()
        .map(row -> row.path("start").asString() + "=" + row.path("count"))
        .toList();
  }

  /** The data of a response that must have no errors. */
  public JsonNode data() {
    assertThat(json.path("errors")).isEmpty();
    return json.path("data");
  }

  /** The one error of a response that must have exactly one. */
  public JsonNode error() {
    assertThat(json.path("errors")).as("errors in %.300s", json).hasSize(1);
    return json.path("errors").path(0);
  }

  public int retryAfterSeconds() {
    return error().at("/extensions/retryAfterSeconds").asInt();
  }

  public List<String> codes() {
    return json.path("errors")
        .valueStream()
        .map(error -> error.at("/extensions/code").asString(""))
        .toList();
  }

  public Result assertError(String code, String... messageParts) {
    assertThat(error().at("/extensions/code").asString(""))
        .as("code of %s", error())
        .isEqualTo(code);
    Arrays.stream(messageParts)
        .forEach(part -> assertThat(error().path("message").asString()).contains(part));
    return this;
  }

  /** Compares all of the data with JSON, which may have single quotes. */
  public void assertData(String expected) {
    assertThat(data()).isEqualTo(parse(expected.replace('\'', '"')).json());
  }
}
