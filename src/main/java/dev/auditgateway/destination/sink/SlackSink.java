package dev.auditgateway.destination.sink;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.auditgateway.destination.sink.DeliveryException.Kind;
import dev.auditgateway.query.OutgoingEvent;
import dev.auditgateway.settings.SettingsCheck;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import okhttp3.Headers;
import okio.ByteString;
import tools.jackson.databind.json.JsonMapper;

/**
 * Posts to a Slack incoming webhook, with a sentence for each event or alert. For a large batch, it
 * posts the number of events and only the first few sentences.
 */
final class SlackSink extends HttpSink {

  private static final int MAX_SENTENCES = 10;

  /** Slack's error codes for a webhook that no longer works. */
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

  private SlackSink(Endpoint endpoint, SlackText text, Clock clock) {
    super(endpoint, clock);
    this.text = text;
  }

  @Override
  public byte[] encode(OutgoingEvent outgoing) {
    return text.describe(outgoing).getBytes(UTF_8);
  }

  @Override
  public int send(List<Message> batch) throws DeliveryException {
    String message =
        Message.join(
                text.heading()
                    + (batch.size() > MAX_SENTENCES
                        ? text.summary(batch, MAX_SENTENCES) + "\n"
                        : ""),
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
    // An incoming webhook answers with the text "ok", and a Slack workflow answers in JSON.
    checkAcknowledged(
        answer, answer.text().equals("ok") || answer.json().path("ok").asBoolean(false));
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

  /**
   * Slack needs a filter or a threshold, and takes no format, since people read what it is sent.
   */
  static final class Factory extends SinkFactory {

    @Override
    Sink newSink(Endpoint endpoint, SinkSettings settings, Clock clock) {
      return new SlackSink(endpoint, new SlackText(settings), clock);
    }

    /** A batch becomes one short message however many events it has, so it may be large. */
    @Override
    public int defaultBatchSize() {
      return MAX_BATCH_SIZE;
    }

    /** Every alert must be read, so alerts are never reduced to their count. */
    @Override
    public int maxAlertsPerRequest() {
      return MAX_SENTENCES;
    }

    @Override
    List<String> optionalSettings() {
      return List.of("headers");
    }

    @Override
    void checkOtherSettings(SinkSettings settings, SettingsCheck check) {
      check.require(
          settings.filter().hasCondition() || settings.hasThreshold(),
          settings.nameOf("filter")
              + " must be set, or a threshold. Otherwise every event would go to the channel.");
    }
  }
}
