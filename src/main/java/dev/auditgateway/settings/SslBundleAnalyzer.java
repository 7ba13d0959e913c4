package dev.auditgateway.settings;

import org.jspecify.annotations.Nullable;
import org.springframework.boot.diagnostics.FailureAnalysis;
import org.springframework.boot.diagnostics.FailureAnalyzer;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.core.NestedExceptionUtils;

/** Reports an unreadable certificate or key in two lines, where Boot would print a long trace. */
final class SslBundleAnalyzer implements FailureAnalyzer {

  @Override
  public @Nullable FailureAnalysis analyze(Throwable failure) {
    for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
      if (isFromBundle(cause)) {
        return new FailureAnalysis(
            "An SSL bundle cannot be loaded. %s (%s)"
                .formatted(
                    cause.getMessage(),
                    NestedExceptionUtils.getMostSpecificCause(cause).getClass().getSimpleName()),
            "Check that each file named under spring.ssl.bundle exists and has the right format, as in spring.ssl.bundle.pem.<name>.truststore.certificate=file:ca.pem",
            cause);
      }
    }
    return null;
  }

  /** Boot has no type for this failure. */
  private static boolean isFromBundle(Throwable failure) {
    StackTraceElement[] frames = failure.getStackTrace();
    return frames.length > 0
        && frames[0].getClassName().startsWith(SslBundle.class.getPackageName());
  }
}
