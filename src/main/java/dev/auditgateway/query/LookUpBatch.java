package dev.auditgateway.query;

import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Collects the answers to many look-ups that share one read of the log. The first answer for a key
 * stands. A key that is still pending when the read has succeeded is one that the log lacks. A
 * batch is not thread-safe.
 */
public final class LookUpBatch<K, V> {
  private final Set<K> pending;
  private final Map<K, V> values = new HashMap<>();
  private final Map<K, Throwable> failures = new HashMap<>();

  public LookUpBatch(Collection<K> keys) {
    this.pending = new LinkedHashSet<>(keys);
  }

  /** A copy of the keys that have no answer yet. */
  public List<K> pending() {
    return List.copyOf(pending);
  }

  public boolean isPending(K key) {
    return pending.contains(key);
  }

  public boolean isDone() {
    return pending.isEmpty();
  }

  /** Does nothing unless the key is pending. */
  public void complete(K key, V value) {
    if (pending.remove(key)) {
      values.put(key, value);
    }
  }

  public void completeAsAbsent(K key) {
    pending.remove(key);
  }

  public void fail(K key, Throwable failure) {
    if (pending.remove(key)) {
      failures.put(key, failure);
    }
  }

  /** Call this if the read fails, so that no pending key passes for one that the log lacks. */
  public void failPending(Throwable failure) {
    pending().forEach(key -> fail(key, failure));
  }

  public @Nullable V valueOf(K key) {
    return values.get(key);
  }

  public @Nullable Throwable failureOf(K key) {
    return failures.get(key);
  }
}
