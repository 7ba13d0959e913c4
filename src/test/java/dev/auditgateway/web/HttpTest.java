package dev.auditgateway.web;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.support.Gateway;
import dev.auditgateway.support.Result;
import dev.auditgateway.support.Subscriber;
import dev.auditgateway.support.Subscriber.Transport;
import dev.auditgateway.support.platform.FakeUpstream;
import dev.auditgateway.support.platform.Logs;
import java.net.http.HttpResponse;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class HttpTest {

  private final Gateway gateway = Gateway.shared();

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "{",
        "null",
        "[]",
        "{}",
        "{\"query\": 1}",
        "{\"query\": \"\"}",
        "{\"query\": null, \"extensions\": null}",
        "{\"query\": \"{ a }\", \"variables\": []}",
        "{\"query\": \"{ a }\", \"operationName\": true}"
      })
  void aMalformedRequestIsToldWhatIsExpected(String body) {
    HttpResponse<String> response = gateway.post(body);

    assertThat(response.statusCode()).isEqualTo(400);
    Result.parse(response.body()).assertError("BAD_USER_INPUT", "`query`");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "{",
        "{ nonsense }",
        "mutation { a }",
        "query A { __typename } query B { __typename }",
        "subscription { auditEventAdded { cursor } }",
        "query($a: Int!) { auditEvents(first: $a) { totalCount } }"
      })
  void aBadDocumentIsTheCallersFault(String document) {
    gateway.anonymously().query(document).assertError("BAD_USER_INPUT");
  }

  @ParameterizedTest
  @ValueSource(strings = {"application/json", "application/graphql-response+json"})
  void compressesWhenAskedAndForbidsStoring(String type) {
    String body = "{\"query\": \"{ _service { sdl } }\"}";
    HttpResponse<String> plain = gateway.post(body, "Accept", type);

    assertThat(
            gateway
                .post(body, "Accept", type, "Accept-Encoding", "gzip")
                .headers()
                .allValues("Content-Encoding"))
        .containsExactly("gzip");
    assertThat(plain.headers().allValues("Content-Encoding")).isEmpty();
    assertThat(plain.headers().firstValue("Cache-Control").orElseThrow()).contains("no-store");
  }

  @ParameterizedTest
  @EnumSource(Transport.class)
  void aQueryWorksOverTheStreamingTransportsToo(Transport transport) {
    try (Subscriber subscriber =
        gateway
            .as(FakeUpstream.tenant(Logs.steady(3)))
            .subscribe(transport, "{ auditEvents { totalCount } }")) {
      subscriber.awaitLast().assertData("{'auditEvents': {'totalCount': 3}}");
    }
  }
}
