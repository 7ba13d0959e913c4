package dev.auditgateway.evidence;

import java.util.List;

/**
 * What {@code verify} has found, in sentences.
 *
 * @param faults whatever differs from what was signed; none if the evidence is sound
 * @param summary what the evidence covers
 */
public record Verdict(List<String> faults, List<String> summary) {

  /** A verdict on evidence that could not be checked any further. */
  public static Verdict failed(String fault) {
    return new Verdict(List.of(fault), List.of());
  }
}
