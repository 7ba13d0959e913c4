package dev.auditgateway.query;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.query.Cursor.NextQuery;
import dev.auditgateway.query.Cursor.ResumeHints;
import dev.auditgateway.query.Cursor.WindowWidth;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.zip.CRC32;
import org.jspecify.annotations.Nullable;

/**
 * Writes and reads cursors as text. Users store cursors, so a layout never changes: a new layout
 * takes a new version, and the old layouts stay readable. Version 1 is unpadded URL-safe Base64 of:
 *
 * <pre>
 * version:1  flags:1  second:5  [eventId]  [scope]  [range]  [continuation]  [width:5]  crc32:4
 * </pre>
 *
 * Numbers are big-endian, with their size in bytes. A range is two 5-byte seconds, and a text is a
 * 2-byte length and UTF-8. The flags say which optional parts are there: a missing scope is all
 * time, and a missing range is the scope.
 *
 * <p>Version 2 is written only for a cursor that has resume hints. Before the checksum, it adds:
 *
 * <pre>
 * logTime:5  [anchorSecond:5  anchorId]  count:1  recentId:8 ...
 * </pre>
 */
final class CursorFormat {

  private static final byte VERSION_1 = 1;
  private static final byte VERSION_2 = 2;

  private static final int EVENT = 1;
  private static final int NEXT_QUERY = 1 << 1;
  private static final int SCOPE = 1 << 2;
  private static final int RANGE = 1 << 3;
  private static final int CONTINUATION = 1 << 4;
  private static final int AFTER_CURSOR = 1 << 5;
  private static final int WIDTH = 1 << 6;
  private static final int ANCHOR = 1 << 7;

  private static final int FLAGS_INDEX = 1;
  private static final int MAX_FIXED_BYTES = 56;
  private static final byte[] NO_TEXT = {};
  private static final Base64.Encoder BASE64 = Base64.getUrlEncoder().withoutPadding();

  private CursorFormat() {}

  static String write(Cursor cursor) {
    byte[] eventId = utf8(cursor.eventId());
    byte[] continuation =
        cursor.shortcut() instanceof NextQuery query ? utf8(query.continuation()) : NO_TEXT;
    ResumeHints resumeHints = cursor.resumeHints();
    Cursor anchor = resumeHints.anchor();
    byte[] anchorId = anchor == null ? NO_TEXT : utf8(anchor.eventId());
    boolean hasResumeHints = !resumeHints.equals(ResumeHints.unknown(cursor.second()));
    ByteBuffer out =
        ByteBuffer.allocate(
            MAX_FIXED_BYTES
                + eventId.length
                + continuation.length
                + anchorId.length
                + resumeHints.recentIds().size() * Long.BYTES);
    out.put(hasResumeHints ? VERSION_2 : VERSION_1).put((byte) 0);
    putSeconds(out, cursor.second());
    int flags = putText(out, eventId, EVENT);
    if (cursor.shortcut() instanceof NextQuery query) {
      flags |= NEXT_QUERY | (query.isAfterCursor() ? AFTER_CURSOR : 0);
      flags |= putRange(out, query.scope(), TimeRange.ALL, SCOPE);
      flags |= putRange(out, query.range(), query.scope(), RANGE);
      flags |= putText(out, continuation, CONTINUATION);
    } else if (cursor.shortcut() instanceof WindowWidth width) {
      flags |= WIDTH;
      putSeconds(out, width.seconds());
    }
    if (hasResumeHints) {
      putSeconds(out, resumeHints.logTime());
      if (anchor != null) {
        putSeconds(out, anchor.second());
        flags |= putText(out, anchorId, ANCHOR);
      }
      out.put((byte) resumeHints.recentIds().size());
      resumeHints.recentIds().forEach(out::putLong);
    }
    out.put(FLAGS_INDEX, (byte) flags);
    out.putInt(checksum(out));
    return BASE64.encodeToString(Arrays.copyOf(out.array(), out.position()));
  }

  static Cursor read(String text, String argument) {
    try {
      ByteBuffer in = ByteBuffer.wrap(Base64.getUrlDecoder().decode(text));
      byte version = in.get();
      if (version != VERSION_1 && version != VERSION_2) {
        throw notACursor(argument);
      }
      int flags = in.get();
      long second = getSeconds(in);
      String eventId = (flags & EVENT) != 0 ? getText(in) : null;
      Cursor cursor =
          new Cursor(
              second,
              eventId,
              getShortcut(in, flags),
              version == VERSION_2 ? getResumeHints(in, flags) : ResumeHints.unknown(second));
      // The checksum keeps a damaged cursor from being read as some other valid cursor.
      if (checksum(in) != in.getInt() || in.hasRemaining() || second > TimeRange.LATEST) {
        throw notACursor(argument);
      }
      return cursor;
    } catch (IllegalArgumentException | BufferUnderflowException malformed) {
      throw notACursor(argument);
    }
  }

  private static Cursor.@Nullable Shortcut getShortcut(ByteBuffer in, int flags) {
    if ((flags & NEXT_QUERY) != 0) {
      TimeRange scope = (flags & SCOPE) != 0 ? getRange(in) : TimeRange.ALL;
      TimeRange range = (flags & RANGE) != 0 ? getRange(in) : scope;
      String continuation = (flags & CONTINUATION) != 0 ? getText(in) : null;
      return new NextQuery(scope, range, continuation, (flags & AFTER_CURSOR) != 0);
    }
    return (flags & WIDTH) != 0 ? new WindowWidth(getSeconds(in)) : null;
  }

  private static ResumeHints getResumeHints(ByteBuffer in, int flags) {
    long logTime = getSeconds(in);
    Cursor anchor = (flags & ANCHOR) != 0 ? new Cursor(getSeconds(in), getText(in), null) : null;
    List<Long> recentIds = new ArrayList<>();
    for (int left = Byte.toUnsignedInt(in.get()); left > 0; left--) {
      recentIds.add(in.getLong());
    }
    return new ResumeHints(logTime, anchor, List.copyOf(recentIds));
  }

  private static AuditException notACursor(String argument) {
    return AuditException.badInput(
        "`"
            + argument
            + "` is not a cursor that this gateway can read. Pass an edge's `cursor`, or one from `pageInfo`, unchanged.");
  }

  /** The checksum of everything before the buffer's position. */
  private static int checksum(ByteBuffer buffer) {
    CRC32 crc = new CRC32();
    crc.update(buffer.array(), buffer.arrayOffset(), buffer.position());
    return (int) crc.getValue();
  }

  private static byte[] utf8(@Nullable String text) {
    return text == null ? NO_TEXT : text.getBytes(UTF_8);
  }

  private static int putText(ByteBuffer out, byte[] text, int flag) {
    if (text.length == 0) {
      return 0;
    }
    out.putShort((short) text.length).put(text);
    return flag;
  }

  private static String getText(ByteBuffer in) {
    byte[] text = new byte[Short.toUnsignedInt(in.getShort())];
    in.get(text);
    return new String(text, UTF_8);
  }

  private static int putRange(ByteBuffer out, TimeRange range, TimeRange implied, int flag) {
    if (range.equals(implied)) {
      return 0;
    }
    putSeconds(out, range.from());
    putSeconds(out, range.to());
    return flag;
  }

  private static TimeRange getRange(ByteBuffer in) {
    return new TimeRange(getSeconds(in), getSeconds(in));
  }

  private static void putSeconds(ByteBuffer out, long seconds) {
    out.put((byte) (seconds >>> Integer.SIZE)).putInt((int) seconds);
  }

  private static long getSeconds(ByteBuffer in) {
    return (Byte.toUnsignedLong(in.get()) << Integer.SIZE) | Integer.toUnsignedLong(in.getInt());
  }
}
