package dev.auditgateway.destination.sink;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.auditgateway.destination.sink.DeliveryException.Kind;
import dev.auditgateway.query.EntityDirectory;
import dev.auditgateway.query.EventEdge;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import okhttp3.Headers;
import okhttp3.HttpUrl;
import okio.ByteString;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.json.JsonMapper;

/** A Slack incoming webhook: a sentence for each event, and a count in place of a long list. */
public final class SlackSink extends HttpSink {

  private static final int MAX_SENTENCES = 10;

  /** Slack's own words for a webhook that no longer works. */
  private static final Set<String> DEAD_WEBHOOK =
      Set.of(
          "action_prohibited",
          "channel_is_archived",
          "channel_not_found",
          "invalid_token",
          "no_active_hooks",
          "no_service",
          "no_team",
          "posting_to_general_channel_denied",
          "team_disabled",
          "user_not_found");

  private final SlackText text;

  /**
   * @param publicUrl the gateway's address for people, if there are to be links
   * @param filter the destination's filter, as the viewer's parameters
   */
  public SlackSink(
      Endpoint endpoint,
      @Nullable HttpUrl publicUrl,
      Map<String, List<String>> filter,
      Clock clock) {
    super(endpoint, clock);
    this.text = new SlackText(publicUrl, filter);
  }

  @Override
  public byte[] encode(EventEdge edge, EntityDirectory entities) {
    return text.sentence(edge.node(), entities).getBytes(UTF_8);
  }

  @Override
  public int send(List<Message> batch) throws DeliveryException {
    String message =
        Message.join(
                batch.size() > MAX_SENTENCES ? text.summary(batch, MAX_SENTENCES) + "\n" : "",
                batch.subList(0, Math.min(batch.size(), MAX_SENTENCES)),
                "\n",
                "")
            .readUtf8();
    Answer answer =
        post(
            ByteString.of(JsonMapper.shared().writeValueAsBytes(Map.of("text", message))),
            Headers.of());
    if (DEAD_WEBHOOK.contains(answer.text())) {
      throw failure(
          answer,
          Kind.REFUSAL,
          "Slack says %s. Make a new webhook, and put it in %s."
              .formatted(answer.text(), setting("url")));
    }
    // The address of a workflow answers in JSON.
    checkTaken(answer, answer.text().equals("ok") || answer.json().path("ok").asBoolean(false));
    return 0;
  }

  @Override
  public Duration minInterval() {
    return Duration.ofSeconds(1);
  }

  @Override
  String credentialKey() {
    return "url";
  }
}
