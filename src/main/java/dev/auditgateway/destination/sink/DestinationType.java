package dev.auditgateway.destination.sink;

import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/**
 * The kinds of destination, as the setting {@code type} names them. To add a kind, write a {@link
 * Sink} with its {@link SinkFactory}, and list the factory here.
 */
public enum DestinationType {
  SPLUNK(new SplunkSink.Factory()),
  OTLP(new OtlpSink.Factory()),
  WEBHOOK(new WebhookSink.Factory()),
  HTTP(new PlainHttpSink.Factory()),
  SYSLOG(new SyslogSink.Factory()),
  SLACK(new SlackSink.Factory());

  @SuppressWarnings("ImmutableEnumChecker") // A factory has no state.
  private final SinkFactory factory;

  DestinationType(SinkFactory factory) {
    this.factory = factory;
  }

  /** Every kind's name, for a message: "splunk, otlp or slack". */
  public static String choices() {
    List<String> names = Stream.of(values()).map(DestinationType::toString).toList();
    int last = names.size() - 1;
    return String.join(", ", names.subList(0, last)) + " or " + names.get(last);
  }

  public SinkFactory factory() {
    return factory;
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
