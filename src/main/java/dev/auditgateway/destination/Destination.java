package dev.auditgateway.destination;

import static dev.auditgateway.destination.sink.SinkFactory.MAX_BATCH_SIZE;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.auditgateway.destination.sink.DestinationType;
import dev.auditgateway.destination.sink.ReceiverSettings;
import dev.auditgateway.destination.sink.SinkFactory;
import dev.auditgateway.destination.sink.SinkSettings;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.Visibility;
import dev.auditgateway.query.DateTimeInput;
import dev.auditgateway.query.DestinationNeeds;
import dev.auditgateway.query.FilterConditions;
import dev.auditgateway.settings.NamedSettings;
import dev.auditgateway.settings.SettingsCheck;
import java.util.Locale;
import java.util.OptionalLong;
import okhttp3.HttpUrl;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.boot.context.properties.bind.Name;

/**
 * The settings of one of {@code audit.destinations}. An empty string is an absent setting. Call
 * {@link #check} first, since the other methods assume that the settings are valid. The rules that
 * depend on the {@code type} are in that type's {@code SinkFactory}.
 *
 * @param receiver has an empty name, so that its keys lie directly under the destination's
 * @param start {@code now}, {@code beginning} or a timestamp
 * @param end a timestamp, which is exclusive
 * @param batchSize the most events in a request
 */
record Destination(
    @Name("") @DefaultValue ReceiverSettings receiver,
    @DefaultValue("") String start,
    @DefaultValue("") String end,
    @DefaultValue FilterConditions filter,
    @DefaultValue ThresholdSettings threshold,
    @Nullable Integer batchSize,
    @DefaultValue("true") boolean personalData) {

  DestinationType kind() {
    return requireNonNull(receiver.type());
  }

  DestinationFilter eventFilter() {
    return new DestinationFilter(filter);
  }

  int maxBatchSize() {
    SinkFactory factory = kind().factory();
    int size = requireNonNullElse(batchSize, factory.defaultBatchSize());
    return hasThreshold() ? Math.min(size, factory.maxAlertsPerRequest()) : size;
  }

  private boolean hasThreshold() {
    return threshold.count() != null;
  }

  Visibility visibility() {
    return new Visibility(null, personalData);
  }

  /**
   * Returns the Unix second at which the destination's events start, or empty if {@code start} is
   * {@code now}.
   */
  OptionalLong startSecond() {
    return switch (start.toLowerCase(Locale.ROOT)) {
      case "", "now" -> OptionalLong.empty();
      case "beginning" -> OptionalLong.of(TimeRange.EARLIEST);
      default -> OptionalLong.of(secondOf(start));
    };
  }

  /** Returns the Unix second before which the destination's events are dated. */
  long endSecond() {
    return end.isEmpty() ? TimeRange.LATEST : secondOf(end);
  }

  private static long secondOf(String time) {
    return TimeRange.between(DateTimeInput.parse(time).toInstant(), null).from();
  }

  DestinationNeeds needs(String name) {
    return new DestinationNeeds(
        NamedSettings.lettersOf(name), startSecond(), endSecond(), threshold.lookBackSeconds());
  }

  /** The settings that the destination's kind checks, and builds its sink from. */
  SinkSettings sinkSettings(String setting, @Nullable HttpUrl publicUrl, String gatewayName) {
    return new SinkSettings(
        setting, receiver, eventFilter().input(), hasThreshold(), publicUrl, gatewayName);
  }

  /** Records each wrong setting. No problem quotes a value, since any value may be a secret. */
  void check(String setting, @Nullable HttpUrl publicUrl, SettingsCheck check) {
    DestinationType type = receiver.type();
    check.require(
        type != null, setting + ".type must be set, to " + DestinationType.choices() + ".");
    if (type == null) {
      return;
    }
    type.factory().check(sinkSettings(setting, publicUrl, /* gatewayName= */ ""), check);
    eventFilter().check(setting + ".filter", personalData, check);
    threshold.check(setting + ".threshold", check);
    checkRange(setting, check);
    check.require(
        batchSize == null || (batchSize > 0 && batchSize <= MAX_BATCH_SIZE),
        setting + ".batch-size must be from 1 to " + MAX_BATCH_SIZE + ".");
  }

  private void checkRange(String setting, SettingsCheck check) {
    String aTime = "a time with its offset, such as 2026-03-01T00:00:00Z.";
    boolean hasStart = isReadable(this::startSecond);
    boolean hasEnd = isReadable(this::endSecond);
    check
        .require(hasStart, setting + ".start must be now, beginning, or " + aTime)
        .require(hasEnd, setting + ".end must be " + aTime);
    if (hasStart && hasEnd && !end.isEmpty()) {
      check.require(
          startSecond().orElse(TimeRange.EARLIEST) < endSecond(),
          setting + ".end must be later than its start.");
    }
  }

  private static boolean isReadable(Runnable reading) {
    try {
      reading.run();
      return true;
    } catch (AuditException malformed) {
      return false;
    }
  }
}
