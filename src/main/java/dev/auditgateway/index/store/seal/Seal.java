package dev.auditgateway.index.store.seal;

import java.time.Instant;
import java.time.LocalDate;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A digest of the events that the index stored between two moments. {@link SealLine} is its signed
 * form.
 *
 * <p>Users keep seals, so a layout never changes: a new layout takes a new version, and the old
 * versions stay readable. These components are the keys of version 1, in their order.
 * docs/evidence-formats.md describes them for readers who have none of this code.
 *
 * @param previous the hash of the seal before this one; null for the first seal
 * @param firstArrival the first arrival number that the seal covers
 * @param nextArrival the first arrival number that the seal does not cover
 * @param totalEvents how many events this seal and all before it cover
 * @param expiredBefore the events of earlier days, in this seal and all before it, may be deleted
 * @param days the earliest day first
 */
public record Seal(
    int version,
    Instant createdAt,
    @Nullable String previous,
    long firstArrival,
    long nextArrival,
    long totalEvents,
    @Nullable LocalDate expiredBefore,
    List<Day> days) {

  static final int VERSION = 1;

  /**
   * The seal's events that are dated in one UTC day.
   *
   * @param sha256 of each event's stored JSON and a line feed, in the order of their arrival
   */
  public record Day(LocalDate day, long events, String sha256) {}
}
