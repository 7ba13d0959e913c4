package dev.auditgateway.index.store.read;

import java.io.IOException;
import java.util.Comparator;
import java.util.List;
import org.apache.lucene.index.TermsEnum;
import org.apache.lucene.util.BytesRef;
import org.apache.lucene.util.BytesRefBuilder;

/**
 * The values of one field that a search finds, each with the terms that find it. The values are
 * packed in sorted order, because they are compared with every segment's terms in turn.
 */
final class FoundValues {
  private final byte[] packed;

  /** Where each value starts, and then where the last one ends. */
  private final int[] offsets;

  private final int[] termBits;

  /**
   * One value, which may be listed more than once.
   *
   * @param termBits has a bit for each term that finds the value, by its place in the search
   */
  record Entry(BytesRef value, int termBits) {}

  FoundValues(List<Entry> entries) {
    List<Entry> sorted = entries.stream().sorted(Comparator.comparing(Entry::value)).toList();
    BytesRefBuilder bytes = new BytesRefBuilder();
    offsets = new int[sorted.size() + 1];
    for (int i = 0; i < sorted.size(); i++) {
      bytes.append(sorted.get(i).value());
      offsets[i + 1] = bytes.length();
    }
    packed = bytes.bytes();
    termBits = sorted.stream().mapToInt(Entry::termBits).toArray();
  }

  interface Visitor {
    /** Receives one found value. The field's {@link TermsEnum} is on that value during the call. */
    void visit(int termBits) throws IOException;
  }

  /** Visits the found values that the segment's field has. */
  void visit(TermsEnum field, Visitor visitor) throws IOException {
    BytesRef current = field.next();
    for (int i = 0; i < termBits.length && current != null; i++) {
      BytesRef wanted = valueAt(i);
      if (current.compareTo(wanted) < 0) {
        current = field.next(); // One step is cheaper than a seek, and is often enough.
      }
      if (current != null && current.compareTo(wanted) < 0) {
        current = field.seekCeil(wanted) == TermsEnum.SeekStatus.END ? null : field.term();
      }
      if (current != null && current.bytesEquals(wanted)) {
        visitor.visit(termBits[i]);
      }
    }
  }

  /** Whether each of the field's values is listed with exactly these terms. */
  boolean coverAll(TermsEnum field, int allTermBits) throws IOException {
    BytesRef uncovered = field.next();
    for (int i = 0; i < termBits.length && uncovered != null; i++) {
      int order = termBits[i] == allTermBits ? valueAt(i).compareTo(uncovered) : -1;
      if (order > 0) {
        return false;
      }
      if (order == 0) {
        uncovered = field.next();
      }
    }
    return uncovered == null;
  }

  private BytesRef valueAt(int index) {
    return new BytesRef(packed, offsets[index], offsets[index + 1] - offsets[index]);
  }

  long heapBytes() {
    return packed.length + 2L * Integer.BYTES * termBits.length;
  }
}
