package dev.auditgateway.cli;

import dev.auditgateway.access.AccessMode;
import dev.auditgateway.model.AuditException;
import dev.auditgateway.settings.OfflineProperties;
import dev.auditgateway.upstream.ServiceCredentialException;
import dev.auditgateway.upstream.UpstreamProperties;
import dev.auditgateway.web.ServerAddress;
import java.time.Duration;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.boot.context.event.ApplicationStartedEvent;
import org.springframework.context.event.EventListener;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Says what the gateway serves and to whom, and warns at once if the platform cannot be read. */
@Component
@ConditionalOnWebApplication
class StartUpReport {

  private static final Logger logger = LoggerFactory.getLogger("audit.startup");

  /** A platform that is slow or down must not keep the gateway from starting. */
  private static final Duration CHECK_TIMEOUT = Duration.ofSeconds(2);

  private final AccessMode mode;
  private final String source;
  private final Mono<Void> firstCall;

  StartUpReport(
      AccessMode mode,
      UpstreamProperties upstream,
      OfflineProperties index,
      ConnectivityCheck platform) {
    this.mode = mode;
    this.source = index.offline() ? "the offline index" : upstream.url();
    this.firstCall =
        upstream.checkAtStart() && !index.offline()
            ? platform
                .attempt()
                .doOnError(AuditException.class, this::warn)
                .onErrorComplete()
                .cache()
            : Mono.empty();
    firstCall.subscribe(); // The call runs while the rest of the gateway starts.
  }

  private void warn(AuditException failure) {
    // A refused credential has been logged as an anomaly.
    if (!(failure instanceof ServiceCredentialException)) {
      logger.warn("The platform cannot be read. {}", ConnectivityCheck.withRemedy(failure));
    }
  }

  @EventListener
  void announce(ApplicationStartedEvent started) {
    firstCall.take(CHECK_TIMEOUT).block();
    String callers =
        switch (mode) {
          case FORWARDING -> "forwarding mode (each caller's own token goes upstream)";
          case GUARDED -> "guarded mode (callers need an access token or a JWT)";
          case LOCAL -> "local mode (anyone on this machine gets in)";
          case OPEN_DEMO -> "open demo mode (anyone who can reach the port gets in)";
        };
    String address = ServerAddress.of(started.getApplicationContext().getEnvironment());
    logger.info(
        "Serving the audit log of {} in {}. Browse {}/graphiql or the viewer at {}/viewer",
        source,
        callers,
        address,
        address);
  }
}
