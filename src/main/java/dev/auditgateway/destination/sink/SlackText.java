package dev.auditgateway.destination.sink;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.Entity.Reference;
import dev.auditgateway.model.EntityKind;
import dev.auditgateway.query.Alert;
import dev.auditgateway.query.EntityDirectory;
import dev.auditgateway.query.EventCatalogue;
import dev.auditgateway.query.FilterInput;
import dev.auditgateway.query.OutgoingEvent;
import dev.auditgateway.query.Threshold;
import dev.auditgateway.query.ThresholdGrouping;
import dev.auditgateway.text.SafeText;
import dev.auditgateway.text.Timestamps;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.LongSummaryStatistics;
import java.util.StringJoiner;
import java.util.regex.Pattern;
import okhttp3.HttpUrl;
import org.apache.commons.lang3.time.DurationFormatUtils;
import org.jspecify.annotations.Nullable;

/**
 * Writes the text of Slack messages. Names come from the platform's users, so they are escaped: a
 * name cannot mention anyone, label a link or start a new line.
 */
final class SlackText {

  private static final int MAX_CHARACTERS = 80;
  private static final int MAX_NAMES = 3;
  private static final int MAX_ALERTS_OF_AN_EVENT = 5;
  private static final Pattern CONTROL =
      Pattern.compile("[\\p{Cc}\\p{Cs}\\p{Zl}\\p{Zp}\\u202A-\\u202E\\u2066-\\u2069]");

  /** After these signs Slack may find a mention, a channel or an address, even with no markup. */
  private static final Pattern STARTS_A_LINK = Pattern.compile("(?<![\\p{L}\\p{N}])[@#]|:(?=//)");

  private static final String ZERO_WIDTH_SPACE = Character.toString(0x200B);

  private final String gatewayName;
  private final FilterInput filter;
  private final @Nullable ViewerLinks links;

  SlackText(SinkSettings settings) {
    this.gatewayName = settings.gatewayName();
    this.filter = settings.filter();
    this.links = settings.publicUrl() == null ? null : new ViewerLinks(settings.publicUrl());
  }

  /** The line that opens each message, or an empty string if the gateway has no name. */
  String heading() {
    return gatewayName.isEmpty() ? "" : "Audit log of " + escape(gatewayName) + ":\n";
  }

  /** A sentence for each of the event's alerts, or else one for the event itself. */
  String describe(OutgoingEvent outgoing) {
    List<Alert> alerts = outgoing.alerts();
    if (alerts.isEmpty()) {
      return sentence(outgoing.event(), outgoing.entities());
    }
    StringJoiner lines = new StringJoiner("\n");
    alerts.stream()
        .limit(MAX_ALERTS_OF_AN_EVENT)
        .forEach(alert -> lines.add(sentence(alert, outgoing)));
    if (alerts.size() > MAX_ALERTS_OF_AN_EVENT) {
      lines.add(
          "The same event brought %s more to the threshold.%s"
              .formatted(alerts.size() - MAX_ALERTS_OF_AN_EVENT, reference(outgoing.event())));
    }
    return lines.toString();
  }

  /** For example: 10 events of the account “Demo Analyst” within 10 minutes, from … to …. */
  private String sentence(Alert alert, OutgoingEvent outgoing) {
    Threshold threshold = alert.threshold();
    FilterInput counted = filter.and(threshold.per().filterFor(alert.key()));
    return "%s %s%s within %s, from %s to %s, including “%s”.%s"
        .formatted(
            alert.count(),
            alert.count() == 1 ? "event" : "events",
            groupOf(alert, outgoing.entities()),
            DurationFormatUtils.formatDurationWords(threshold.within().toMillis(), true, true),
            Timestamps.format(alert.firstSecond()),
            Timestamps.format(alert.lastSecond()),
            labelOf(outgoing.event()),
            links == null
                ? reference(outgoing.event())
                : linkToEvents(counted, alert.firstSecond(), alert.lastSecond()));
  }

  private static String groupOf(Alert alert, EntityDirectory entities) {
    ThresholdGrouping per = alert.threshold().per();
    if (per == ThresholdGrouping.NONE) {
      return "";
    }
    String noun = per.name().toLowerCase(Locale.ROOT).replace('_', ' ');
    String key = alert.key();
    if (key == null) {
      return " with no " + noun;
    }
    EntityKind kind = per.keyAttribute().kind();
    String name = kind == null ? quote(key) : nameOf(entities.describe(new Reference(kind, key)));
    return " of the " + noun + " " + name;
  }

  /** For example: 2026-03-01T09:30:00Z Dataset exported, by “Demo Analyst”: dataset “claims”. */
  private String sentence(AuditEvent event, EntityDirectory entities) {
    String time = Timestamps.format(event.timestamp().getEpochSecond());
    StringBuilder sentence = new StringBuilder(time + " ");
    sentence.append(labelOf(event));
    List<Reference> named = new ArrayList<>(event.named());
    if (event.actorId() != null) {
      sentence.append(", by ").append(nameOf(entities.describe(named.remove(0))));
    }
    named.removeIf(entity -> entity.kind() == EntityKind.TENANT);
    for (int i = 0; i < Math.min(named.size(), MAX_NAMES); i++) {
      sentence
          .append(i == 0 ? ": " : ", ")
          .append(named.get(i).kind().name().toLowerCase(Locale.ROOT))
          .append(' ')
          .append(nameOf(entities.describe(named.get(i))));
    }
    sentence.append(
        named.size() > MAX_NAMES ? " and " + (named.size() - MAX_NAMES) + " more." : ".");
    return sentence + reference(event);
  }

  private String reference(AuditEvent event) {
    return links == null ? " Event " + escape(event.id()) : link(links.toEvent(event), "Open");
  }

  /** The first line of a message that lists only the first few events. */
  String summary(List<Message> batch, int listed) {
    LongSummaryStatistics seconds = batch.stream().mapToLong(Message::second).summaryStatistics();
    return "%s events from %s to %s, of which these are the first %s.%s"
        .formatted(
            batch.size(),
            Timestamps.format(seconds.getMin()),
            Timestamps.format(seconds.getMax()),
            listed,
            linkToEvents(filter, seconds.getMin(), seconds.getMax()));
  }

  private String linkToEvents(FilterInput events, long firstSecond, long lastSecond) {
    return links == null ? "" : link(links.toEvents(events, firstSecond, lastSecond), "Open all");
  }

  private static String link(HttpUrl url, String label) {
    return " <" + url.toString().replace("&", "&amp;") + "|" + label + ">";
  }

  private static String nameOf(Entity entity) {
    return quote(entity.displayNameOr(entity.id()));
  }

  private static String labelOf(AuditEvent event) {
    return escape(EventCatalogue.describe(event.eventType()).label());
  }

  private static String quote(String text) {
    return "“" + escape(text) + "”";
  }

  private static String escape(String text) {
    String start = SafeText.startOf(text, MAX_CHARACTERS);
    String line = CONTROL.matcher(start.equals(text) ? text : start + "…").replaceAll(" ");
    return STARTS_A_LINK
        .matcher(line)
        .replaceAll("$0" + ZERO_WIDTH_SPACE)
        .replace('`', '\'') // Three backticks would start a code block.
        .replace("&", "&amp;")
        .replace("<", "&lt;")
        .replace(">", "&gt;");
  }
}
