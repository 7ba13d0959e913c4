package dev.auditgateway.index.store;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.EntityKind;
import dev.auditgateway.model.Finding;
import dev.auditgateway.query.EventAttribute;
import dev.auditgateway.query.EventIds;
import dev.auditgateway.query.FoldedText;
import dev.auditgateway.text.SafeText;
import dev.auditgateway.upstream.wire.StoredJson;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.lucene.document.BinaryDocValuesField;
import org.apache.lucene.document.Document;
import org.apache.lucene.document.Field;
import org.apache.lucene.document.KeywordField;
import org.apache.lucene.document.LongField;
import org.apache.lucene.document.NumericDocValuesField;
import org.apache.lucene.document.StoredField;
import org.apache.lucene.document.StringField;
import org.apache.lucene.index.Term;
import org.apache.lucene.util.BytesRef;
import org.apache.lucene.util.UnicodeUtil;

/**
 * What the index stores. Users keep indexes, so a layout never changes: a new one takes a new
 * version, and the old ones stay readable.
 *
 * <p>Version 1 is a Lucene 9.12 index with {@link CommitData}, and two kinds of document.
 *
 * <p>An <b>event</b> has its JSON, from which the rest can be rebuilt; its {@code number} in the
 * platform's order, from 0; its {@code id}; its {@code second}; and a keyword field for its type
 * and for each kind of id in it. Events lie in the order of their numbers. An event with a value
 * that a field cannot hold exactly is {@code irregular}, has no keyword fields, and is matched by
 * its JSON.
 *
 * <p>An <b>entity</b> has its side-table {@code row}, the key {@code entity}, and a user's {@code
 * email}.
 *
 * <p>Version 2 adds two columns of {@link FoldedText}: an event's {@code details}, if those have
 * any text, and an entity's {@code names}.
 *
 * <p>In version 3, {@code number} is the event's <i>arrival number</i>: its place in the order in
 * which this index first stored its events. It never changes, and is never used again. Only the
 * order of the documents is now the platform's. An earlier version's numbers serve as they are. The
 * column {@code reported} has a bit for each {@link Finding} that has been reported, and the commit
 * data gains {@code nextArrival}, most of the {@link CheckState}, the {@link RetentionState}, and
 * {@code folding}, which says by which rules the text was folded. {@link FormatUpgrade} folds the
 * text again if those are not today's. The commit data may also have {@code passWanted}. Release
 * 1.0.0 ignores that key and drops it, which is how a later release knows to reconcile what 1.0.0
 * has written.
 *
 * <p>A user's row in version 3 may also have the list {@code former_emails}, and the document then
 * has each of those in the field {@code formerEmail}. Release 1.0.0 ignores both.
 */
public final class IndexFormat {
  public static final int VERSION = 3;

  /**
   * A page of events reads a segment or two, so this limit keeps its cost from growing with the
   * log.
   */
  public static final int MAX_SEGMENT_DOCUMENTS = 500_000;

  public static final String NUMBER = "number";
  public static final String REPORTED = "reported";
  public static final String SECOND = "second";
  public static final Term IRREGULAR = new Term("irregular", "true");
  static final String JSON = "json";
  public static final String DETAILS = "details";
  public static final String NAMES = "names";
  public static final String ID = "id";
  public static final String ROW = "row";
  public static final String ENTITY = "entity";
  static final String EMAIL = "email";
  static final String FORMER_EMAIL = "formerEmail";

  /** Far below Lucene's limit of 32,766 bytes. */
  private static final int MAX_KEYWORD_LENGTH = 1024;

  private static final Map<EventAttribute, String> KEYWORD_FIELDS =
      new EnumMap<>(
          Map.of(
              EventAttribute.EVENT_TYPE, "type",
              EventAttribute.ACTOR, "actor",
              EventAttribute.USER, "user",
              EventAttribute.DATASET, "dataset",
              EventAttribute.PROJECT, "project",
              EventAttribute.SOURCE, "source",
              EventAttribute.STREAM, "stream",
              EventAttribute.TENANT, "tenant"));

  private IndexFormat() {}

  /** The attributes that have a keyword field. */
  public static Set<EventAttribute> keywordAttributes() {
    return Collections.unmodifiableSet(KEYWORD_FIELDS.keySet());
  }

  /**
   * The attribute's keyword field. The actor's email has none, and nor do the attributes that
   * follow from the event's type.
   */
  public static String fieldOf(EventAttribute attribute) {
    return requireNonNull(KEYWORD_FIELDS.get(attribute));
  }

  /** Whether a keyword field can hold the value exactly. */
  public static boolean isKeyword(String value) {
    return value.length() <= MAX_KEYWORD_LENGTH && UnicodeUtil.validUTF16String(value);
  }

  /** The finding's bit in the column {@link #REPORTED}. */
  public static long bitOf(Finding finding) {
    return switch (finding) {
      case CHANGED -> 1;
      case REMOVED -> 2;
    };
  }

  public static Document toDocument(AuditEvent event, long arrival, long reported) {
    Document document = new Document();
    document.add(new StoredField(JSON, requireNonNull(event.json())));
    document.add(new NumericDocValuesField(NUMBER, arrival));
    if (reported != 0) {
      document.add(new NumericDocValuesField(REPORTED, reported));
    }
    document.add(new StringField(ID, idTerm(event.id()), Field.Store.NO));
    document.add(new LongField(SECOND, event.second(), Field.Store.NO));
    String details = FoldedText.ofDetails(event);
    if (!details.isEmpty()) {
      document.add(new BinaryDocValuesField(DETAILS, new BytesRef(details)));
    }
    boolean isRegular = event.second() == event.timestamp().getEpochSecond();
    List<Field> keywords = new ArrayList<>();
    for (Map.Entry<EventAttribute, String> field : KEYWORD_FIELDS.entrySet()) {
      for (String value : field.getKey().of(event)) {
        isRegular &= isKeyword(value);
        keywords.add(new KeywordField(field.getValue(), value, Field.Store.NO));
      }
    }
    if (isRegular) {
      keywords.forEach(document::add);
    } else {
      document.add(new StringField(IRREGULAR.field(), IRREGULAR.text(), Field.Store.NO));
    }
    return document;
  }

  public static Document toDocument(Entity entity) {
    Document document = new Document();
    document.add(new BinaryDocValuesField(ROW, new BytesRef(StoredJson.of(entity))));
    document.add(new BinaryDocValuesField(NAMES, new BytesRef(FoldedText.ofNames(entity))));
    document.add(new StringField(ENTITY, entityTerm(entity), Field.Store.NO));
    if (entity instanceof Entity.User user) {
      if (user.email() != null) {
        document.add(new StringField(EMAIL, emailTerm(user.email()), Field.Store.NO));
      }
      for (String email : user.formerEmails()) {
        document.add(new StringField(FORMER_EMAIL, emailTerm(email), Field.Store.NO));
      }
    }
    return document;
  }

  /**
   * The term begins with the second that is encoded in the id, so that most segments can rule the
   * id out by its prefix.
   */
  public static BytesRef idTerm(String id) {
    long secondFirst = Long.rotateLeft(EventIds.compact(id), Integer.SIZE);
    return new BytesRef(ByteBuffer.allocate(Long.BYTES).putLong(secondFirst).array());
  }

  public static BytesRef entityTerm(Entity entity) {
    return new BytesRef(entityPrefix(entity.kind()) + keyword(entity.id()));
  }

  static String entityPrefix(EntityKind kind) {
    return kind + " ";
  }

  public static Term termOfEvent(String id) {
    return new Term(ID, idTerm(id));
  }

  static BytesRef emailTerm(String email) {
    return new BytesRef(keyword(EventAttribute.ACTOR_EMAIL.normalize(email)));
  }

  private static String keyword(String value) {
    return isKeyword(value) ? value : SafeText.sha256(value);
  }
}
