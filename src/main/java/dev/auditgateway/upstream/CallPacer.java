package dev.auditgateway.upstream;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.ErrorCode;
import dev.auditgateway.model.GatewayFullException;
import java.time.Duration;

/**
 * Spaces out one credential's calls. Each 429 starts a short cooldown and widens the gap between
 * calls, and each success narrows the gap a little. Times are in epoch milliseconds.
 */
final class CallPacer {
  private static final double FIRST_GAP_MILLIS = 25;
  private static final double MAX_GAP_MILLIS = 1000;
  private static final double MIN_GAP_MILLIS = 2;
  private static final double GAP_GROWTH_PER_REFUSAL = 1.5;
  private static final double GAP_DECAY_PER_SUCCESS = 0.97;
  private static final int GAPS_PER_COOLDOWN = 8;

  /** Refusals this close together count as one, since their calls were in flight together. */
  private static final long SAME_REFUSAL_MILLIS = 250;

  private double gapMillis;
  private long slowedAt;
  private long cooldownUntil;
  private long nextTurnAt;
  private long pausedUntil;
  private ErrorCode pauseCode = ErrorCode.RATE_LIMITED;

  synchronized void slowDown(long now) {
    if (now - slowedAt >= SAME_REFUSAL_MILLIS) {
      slowedAt = now;
      gapMillis =
          Math.min(MAX_GAP_MILLIS, Math.max(FIRST_GAP_MILLIS, GAP_GROWTH_PER_REFUSAL * gapMillis));
      cooldownUntil =
          now + Math.min(SAME_REFUSAL_MILLIS, Math.round(GAPS_PER_COOLDOWN * gapMillis));
    }
  }

  synchronized void speedUp() {
    gapMillis = gapMillis < MIN_GAP_MILLIS ? 0 : gapMillis * GAP_DECAY_PER_SUCCESS;
  }

  /** Records a {@code Retry-After}. */
  synchronized void pause(long until, ErrorCode code) {
    if (until > pausedUntil) {
      pausedUntil = until;
      pauseCode = code;
    }
  }

  /** Whether a cooldown or a pause is in force, which cancels any turn reserved earlier. */
  synchronized boolean isBlocked(long now) {
    return now < cooldownUntil || now < pausedUntil;
  }

  /** Throws while a {@code Retry-After} lasts. */
  synchronized void checkNotPaused(long now) {
    if (now < pausedUntil) {
      throw AuditException.tryLater(
          pauseCode,
          "The platform has asked for a pause (Retry-After).",
          Duration.ofMillis(pausedUntil - now));
    }
  }

  /**
   * Reserves the next turn and returns the wait for it. Throws if the turn would come after {@code
   * latest}.
   */
  synchronized Duration reserveTurn(long now, long latest) {
    if (pausedUntil > latest) {
      checkNotPaused(now);
    }
    long turn = firstFreeTurn(now);
    if (turn > Math.max(now, latest)) {
      throw new GatewayFullException(
          "The platform is limiting requests, and too many are waiting their turn. Try again later.",
          Duration.ofMillis(turn - now));
    }
    nextTurnAt = turn + Math.round(gapMillis);
    return Duration.ofMillis(turn - now);
  }

  /** Takes the current turn if it is free. Otherwise returns how long to wait and try again. */
  synchronized Duration takeSpareTurn(long now) {
    long wait = firstFreeTurn(now) - now;
    return wait > 0 ? Duration.ofMillis(wait) : reserveTurn(now, now);
  }

  private long firstFreeTurn(long now) {
    return Math.max(Math.max(now, nextTurnAt), Math.max(cooldownUntil, pausedUntil));
  }
}
