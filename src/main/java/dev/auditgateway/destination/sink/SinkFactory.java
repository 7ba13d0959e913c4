package dev.auditgateway.destination.sink;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.settings.SettingsCheck;
import dev.auditgateway.upstream.http.SafeUrls;
import java.time.Clock;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import okhttp3.Headers;
import okhttp3.HttpUrl;
import okhttp3.OkHttpClient;
import org.jspecify.annotations.Nullable;

/**
 * Checks the settings of one kind of destination, gives their defaults, and builds its {@link
 * Sink}. The methods here suit a kind that posts to an HTTPS address and has no secret. Each kind
 * overrides the methods in which it differs.
 */
public abstract class SinkFactory {

  /** The largest {@code batch-size} that a destination of any kind may have. */
  public static final int MAX_BATCH_SIZE = 10_000;

  private static final Set<String> COMMON_SETTINGS = Set.of("type", "url", "ssl-bundle");
  private static final Pattern HEADER_NAME = Pattern.compile("[\\w-]+");
  private static final Pattern HEADER_VALUE = Pattern.compile("[ -~]+");
  private static final Pattern RESERVED_HEADER =
      Pattern.compile(
          "host|connection|transfer-encoding|(content|webhook)-.*", Pattern.CASE_INSENSITIVE);

  SinkFactory() {}

  /** Builds a sink from settings that have passed {@link #check}. It makes no connection yet. */
  public final Sink create(SinkSettings settings, OkHttpClient client, Clock clock) {
    HttpUrl url = requireNonNull(parseUrl(settings.receiver().url()));
    Endpoint endpoint =
        new Endpoint(settings.prefix(), url, Headers.of(settings.receiver().headers()), client);
    return newSink(endpoint, settings, clock);
  }

  /** Records each wrong setting. No problem quotes a value, since any value may be a secret. */
  public final void check(SinkSettings settings, SettingsCheck check) {
    checkUrl(settings, check);
    settings.receiver().givenKeys().forEach(key -> checkApplies(key, settings, check));
    settings
        .receiver()
        .headers()
        .forEach((name, value) -> checkHeader(name, value, settings, check));
    checkOtherSettings(settings, check);
  }

  abstract Sink newSink(Endpoint endpoint, SinkSettings settings, Clock clock);

  public int defaultBatchSize() {
    return 500;
  }

  /** Limits the batches of a destination that has a threshold. */
  public int maxAlertsPerRequest() {
    return MAX_BATCH_SIZE;
  }

  /** Returns null if the URL is malformed. */
  public @Nullable HttpUrl parseUrl(String url) {
    return HttpUrl.parse(url);
  }

  /** Completes the sentence "The url must be ...". */
  String urlRule() {
    return "an https:// address (http:// only on loopback) with no user name or fragment.";
  }

  /** The keys of {@link ReceiverSettings} that this kind takes, besides those that all kinds do. */
  List<String> optionalSettings() {
    return List.of("format", "headers");
  }

  /** Whether the gateway sets this header, so that the operator may not. */
  boolean isReservedHeader(String name) {
    return RESERVED_HEADER.matcher(name).matches();
  }

  /** Checks any rule that only this kind has. */
  void checkOtherSettings(SinkSettings settings, SettingsCheck check) {}

  private void checkApplies(String key, SinkSettings settings, SettingsCheck check) {
    check.require(
        COMMON_SETTINGS.contains(key) || optionalSettings().contains(key),
        "%s does not apply to %s, which takes: %s."
            .formatted(
                settings.nameOf(key),
                settings.receiver().type(),
                String.join(", ", optionalSettings())));
  }

  private void checkUrl(SinkSettings settings, SettingsCheck check) {
    String setting = settings.nameOf("url");
    HttpUrl url = parseUrl(settings.receiver().url());
    check
        .require(url != null && SafeUrls.isSafe(url), setting + " must be " + urlRule())
        .require(
            url == null || url.isHttps() || settings.receiver().sslBundle().isEmpty(),
            settings.nameOf("ssl-bundle") + " is set, but its url does not use TLS.");
  }

  private void checkHeader(String name, String value, SinkSettings settings, SettingsCheck check) {
    String headers = settings.nameOf("headers");
    boolean isName = HEADER_NAME.matcher(name).matches();
    // A header with no value is not named, since a missing colon puts the value in the name.
    String header = isName && !value.isEmpty() ? headers + "." + name : "Each of " + headers;
    check
        .require(
            isName && HEADER_VALUE.matcher(value).matches(),
            header + " must have a plain name, and a value of printable ASCII.")
        .require(!isReservedHeader(name), header + " is set by the gateway itself.");
  }
}
