package dev.auditgateway.query;

import dev.auditgateway.model.AuditException;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.EntityKind;
import dev.auditgateway.text.SafeText;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInput;
import java.io.DataInputStream;
import java.io.DataOutput;
import java.io.DataOutputStream;
import java.io.IOException;
import java.util.Base64;
import java.util.Comparator;
import java.util.Locale;
import java.util.zip.CRC32;
import java.util.zip.CheckedOutputStream;
import org.jspecify.annotations.Nullable;

/**
 * A place in the list of all entities, which is sorted by kind, name ignoring case, and id.
 *
 * <p>Users may store cursors, so a layout never changes. Version 1 is unpadded URL-safe Base64 of:
 * the byte {@code E1}, which starts no event's cursor; the kind, name and id, each written by
 * {@link DataOutput#writeUTF}; and a CRC-32.
 */
public record EntityCursor(EntityKind kind, String name, String id)
    implements Comparable<EntityCursor> {
  private static final byte VERSION_1 = (byte) 0xE1;
  private static final int MAX_TEXT_LENGTH = 256;
  private static final Comparator<EntityCursor> ORDER =
      Comparator.comparing(EntityCursor::kind)
          .thenComparing(EntityCursor::name)
          .thenComparing(EntityCursor::id);

  /** An entity with no name is sorted by its id. */
  static EntityCursor at(Entity entity) {

    String id = entity.id();
    String name = SafeText.startOf(entity.displayNameOr(id), MAX_TEXT_LENGTH);
    return new EntityCursor(
        entity.kind(),
        name.toLowerCase(Locale.ROOT),
        id.length() <= MAX_TEXT_LENGTH ? id : SafeText.sha256(id));
  }

  /** Returns null for blank text. Throws unless {@link #encode} wrote the text. */
  public static @Nullable EntityCursor decodeIfGiven(@Nullable String text) {
    if (text == null || text.isBlank()) {
      return null;
    }
    try {
      DataInput in =
          new DataInputStream(
              new ByteArrayInputStream(Base64.getUrlDecoder().decode(text.strip())));
      in.readByte();
      EntityCursor cursor =
          new EntityCursor(EntityKind.valueOf(in.readUTF()), in.readUTF(), in.readUTF());
      // Encoding the cursor again also checks the version and the checksum.
      if (!cursor.encode().equals(text.strip())) {
        throw notACursor();
      }
      return cursor;
    } catch (IOException | IllegalArgumentException malformed) {
      throw notACursor();
    }
  }

  private static AuditException notACursor() {
    return AuditException.badInput(
        "`after` is not a cursor of `auditEntities`. Pass an edge's `cursor`, or one from `pageInfo`, unchanged.");
  }

  public String encode() {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    CRC32 checksum = new CRC32();
    try (DataOutputStream out = new DataOutputStream(new CheckedOutputStream(bytes, checksum))) {
      out.writeByte(VERSION_1);
      out.writeUTF(kind.name());
      out.writeUTF(name);
      out.writeUTF(id);
      out.writeInt((int) checksum.getValue());
    } catch (IOException tooLong) {
      throw notACursor();
    }
    return Base64.getUrlEncoder().withoutPadding().encodeToString(bytes.toByteArray());
  }

  @Override
  public int compareTo(EntityCursor other) {
    return ORDER.compare(this, other);
  }
}
