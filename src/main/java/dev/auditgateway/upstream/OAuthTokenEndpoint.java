package dev.auditgateway.upstream;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.ErrorCode;
import dev.auditgateway.text.BearerTokens;
import dev.auditgateway.text.SafeText;
import dev.auditgateway.upstream.http.BufferedResponse;
import dev.auditgateway.upstream.http.HttpTransport;
import java.time.Duration;
import okhttp3.FormBody;
import okhttp3.Request;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** Exchanges the gateway's OAuth client credentials for an access token. */
@Component
class OAuthTokenEndpoint {
  private static final Duration DEFAULT_LIFETIME = Duration.ofHours(1);

  private final UpstreamProperties.OAuth oauth;
  private final HttpTransport http;
  private final HedgingPolicy hedging;
  private final RateLimiter rate;

  record AccessToken(String value, Duration lifetime) {
    @Override
    public String toString() {
      return "AccessToken[hidden]";
    }
  }

  OAuthTokenEndpoint(
      UpstreamProperties properties, HttpTransport http, HedgingPolicy hedging, RateLimiter rate) {
    this.oauth = properties.oauth();
    this.http = http;
    this.hedging = hedging;
    this.rate = rate;
  }

  /** Fails with {@code FORBIDDEN} if the token service refuses the credentials. */
  Mono<AccessToken> requestToken() {
    return hedging.around(rate.observe(oauth, Mono.defer(this::send)));
  }

  private Mono<AccessToken> send() {
    FormBody form =
        new FormBody.Builder()
            .add("grant_type", "client_credentials")
            .add("client_id", oauth.clientId())
            .add("client_secret", oauth.clientSecret())
            .add("scope", oauth.scope())
            .build();
    return http.send(new Request.Builder().url(oauth.tokenUrl()).post(form).build())
        .map(this::read);
  }

  private AccessToken read(BufferedResponse response) {
    String summary = "HTTP " + response.status();
    if (response.isTransient()) {
      throw response.asTransientFailure("The OAuth token service", summary);
    }
    try {
      JsonNode body = JsonMapper.shared().readTree(response.body().toByteArray());
      String token = body.path("access_token").stringValue("");
      if (response.status() != 200 || !BearerTokens.isWellFormed(token)) {
        throw new AuditException(
            ErrorCode.FORBIDDEN,
            "The OAuth token service gave no token (" + summary + reason(body) + ").");
      }
      int lifetime = body.path("expires_in").asInt((int) DEFAULT_LIFETIME.toSeconds());
      return new AccessToken(token, Duration.ofSeconds(lifetime));
    } catch (JacksonException notJson) {
      throw new AuditException(
          ErrorCode.FORBIDDEN, "The OAuth token service did not answer in JSON (" + summary + ").");
    }
  }

  /**
   * Returns the response's RFC 6749 error as a suffix for a message, with the client secret
   * removed. It is empty if there is no error.
   */
  private String reason(JsonNode body) {
    String reason =
        (body.path("error").stringValue("") + " " + body.path("error_description").stringValue(""))
            .strip()
            .replace(oauth.clientSecret(), "[secret]")
            .replace(
                new FormBody.Builder().add("", oauth.clientSecret()).build().encodedValue(0),
                "[secret]");
    return reason.isEmpty() ? "" : ": " + SafeText.quote(reason);
  }
}
