package dev.auditgateway.index;

import dev.auditgateway.model.AuditEvent;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * Collects the events that the index lacks, in the platform's order. The held events just before
 * and after them are collected too, because those show where the new events belong.
 */
public final class Listing implements Closeable {
  /** Several successors are kept, since a held event may itself be out of place. */
  private static final int SUCCESSORS_KEPT = 3;

  private final SpooledPages pages;
  private @Nullable AuditEvent predecessor;
  private int successorsWanted;
  private int newEvents;

  public Listing(Path folder) throws IOException {
    this.pages = new SpooledPages(folder);
  }

  public void addNew(AuditEvent event) {
    if (predecessor != null) {
      pages.add(predecessor);
      predecessor = null;
    }
    newEvents += pages.add(event) ? 1 : 0;
    successorsWanted = SUCCESSORS_KEPT;
  }

  public void addHeld(AuditEvent event) {
    if (successorsWanted > 0) {
      successorsWanted--;
      pages.add(event);
    } else {
      predecessor = event;
    }
  }

  boolean wantsSuccessors() {
    return successorsWanted > 0;
  }

  public int newEvents() {
    return newEvents;
  }

  public SpooledPages pages() {
    return pages;
  }

  @Override
  public void close() throws IOException {
    pages.close();
  }
}
