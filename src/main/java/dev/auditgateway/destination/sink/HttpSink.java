package dev.auditgateway.destination.sink;

import static java.util.Objects.requireNonNullElse;

import dev.auditgateway.destination.sink.DeliveryException.Kind;
import dev.auditgateway.upstream.http.ConnectOnlyInterceptor;
import dev.auditgateway.upstream.http.RetryAfterHeader;
import java.io.IOException;
import java.time.Clock;
import java.time.Duration;
import okhttp3.Headers;
import okhttp3.MediaType;
import okhttp3.Request;
import okhttp3.RequestBody;
import okhttp3.Response;
import okio.ByteString;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.MissingNode;

/** A sink that posts each batch as JSON. */
abstract class HttpSink implements Sink {

  static final String SOURCE = "audit-graphql-gateway";

  private static final MediaType JSON = MediaType.get("application/json");
  private static final int MAX_ANSWER_BYTES = 64 * 1024;

  final Endpoint endpoint;
  final Clock clock;

  /**
   * A response, with the start of its body as text.
   *
   * @param subtype of its content type, such as {@code html}; empty if it has none
   */
  record Answer(int status, String subtype, String text, Duration retryAfter) {

    /**
     * Looks at the body as well as the content type, since many frameworks label any text as HTML.
     */
    boolean isWebPage() {
      return text.startsWith("<")
          ? !subtype.equals("xml")
          : subtype.equals("html") && text.contains("</") && json().isMissingNode();
    }

    boolean isSuccess() {
      return status / 100 == 2;
    }

    /** Returns a missing node if the text is not JSON. */
    JsonNode json() {
      try {
        return JsonMapper.shared().readTree(text);
      } catch (JacksonException notJson) {
        return MissingNode.getInstance();
      }
    }
  }

  HttpSink(Endpoint endpoint, Clock clock) {
    this.endpoint = endpoint;
    this.clock = clock;
  }

  /** Whether the protocol uses this status to say "try again later". */
  boolean isOutage(int status) {
    return status == 408 || status == 429 || status >= 500;
  }

  MediaType contentType() {
    return JSON;
  }

  /** Returns any answer, whatever its status. */
  final Answer post(ByteString body, Headers headers) throws DeliveryException {
    Request request =
        new Request.Builder()
            .url(endpoint.url())
            .headers(endpoint.headers().newBuilder().addAll(headers).build())
            .post(RequestBody.create(body, contentType()))
            .build();
    try (Response response = endpoint.client().newCall(request).execute()) {
      MediaType type = response.body().contentType();
      return new Answer(
          response.code(),
          type == null ? "" : type.subtype(),
          response.peekBody(MAX_ANSWER_BYTES).string().strip(),
          requireNonNullElse(
              RetryAfterHeader.read(response.headers(), clock.instant()), Duration.ZERO));
    } catch (IOException failure) {
      throw endpoint.describe(failure);
    }
  }

  /**
   * Throws unless the receiver has accepted the events. A 2xx status is not enough, since a sign-in
   * page or a proxy's notice may come with one.
   *
   * @param isAcknowledgement whether the body is the acknowledgement that the protocol defines
   */
  final void checkAcknowledged(Answer answer, boolean isAcknowledgement) throws DeliveryException {
    if (!answer.isSuccess()) {
      throw failure(answer);
    }
    if (answer.isWebPage()) {
      throw failure(answer, Kind.REFUSAL, "That is a web page. Check " + setting("url") + ".");
    }
    if (!isAcknowledgement) {
      throw failure(
          answer,
          Kind.REFUSAL,
          "Its answer is not the protocol's acknowledgement, so it may be a proxy's. Check "
              + setting("url")
              + " and "
              + setting("type")
              + ".");
    }
  }

  private DeliveryException failure(Answer answer) {
    if (isOutage(answer.status())) {
      return failure(answer, Kind.OUTAGE, "It is busy or down.");
    }
    return switch (answer.status()) {
      case 400, 413, 422 ->
          failure(answer, Kind.CONTENT, "It refuses what is sent. Its own log may say why.");
      case 401, 403 -> failure(answer, Kind.REFUSAL, "Check " + setting(credentialKey()) + ".");
      default ->
          failure(
              answer,
              Kind.REFUSAL,
              "Check the receiver's own log, and "
                  + setting("url")
                  + ". Redirects are not followed.");
    };
  }

  /** The setting that holds the credential, which the advice for a 401 or a 403 names. */
  String credentialKey() {
    return "headers";
  }

  final String setting(String key) {
    return endpoint.setting() + "." + key;
  }

  static DeliveryException failure(Answer answer, Kind kind, String advice) {
    return new DeliveryException(
        kind, "The receiver answered HTTP " + answer.status() + ". " + advice, answer.retryAfter());
  }

  @Override
  public final void probe() throws DeliveryException {
    ConnectOnlyInterceptor attempt = new ConnectOnlyInterceptor();
    Request request = new Request.Builder().url(endpoint.url()).build();
    try {
      attempt.applyTo(endpoint.client()).newCall(request).execute().close();
    } catch (IOException failure) {
      if (!attempt.hasConnected()) {
        throw endpoint.describe(failure);
      }
    }
  }

  @Override
  public final void close() {
    endpoint.client().dispatcher().cancelAll();
    endpoint.client().connectionPool().evictAll();
  }
}
