package dev.auditgateway.index.store.read;

import dev.auditgateway.index.store.DocumentReader;
import dev.auditgateway.index.store.EventQueries;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.Entity.Reference;
import dev.auditgateway.model.EntityKind;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.query.EventAttribute;
import dev.auditgateway.upstream.wire.StoredJson;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import org.apache.lucene.search.BooleanClause.Occur;
import org.apache.lucene.search.BooleanQuery;
import org.apache.lucene.search.Query;

/**
 * Finds the stored user for each email. If several users have an email, it goes to the one whom the
 * caller's latest event names, so a hidden event never decides.
 *
 * @param retained the events that count
 * @param newerRows by id, users as the platform has described them since the last sync
 */
record UsersByEmail(SnapshotReader reader, TimeRange retained, Map<String, Entity> newerRows) {
  private static final int DOCS_PER_READ = 16_384;

  /** The emails must be in lower case. A user whom no visible event names may be returned too. */
  List<Reference> find(List<String> emails) throws IOException {
    List<Reference> users = new ArrayList<>();
    for (String email : new TreeSet<>(emails)) { // In order, Lucene finds terms faster.
      reader.checkNotCancelled();
      List<Reference> holders =
          reader.usersWith(email).stream()
              .filter(id -> stillHas(id, email))
              .map(id -> new Reference(EntityKind.USER, id))
              .toList();
      if (!holders.isEmpty()) {
        users.add(holders.size() == 1 ? holders.get(0) : namedLast(holders));
      }
    }
    return users;
  }

  private boolean stillHas(String id, String email) {
    return !(newerRows.get(id) instanceof Entity.User user)
        || (user.email() != null
            && EventAttribute.ACTOR_EMAIL.normalize(user.email()).equals(email));
  }

  /** Goes by the order of a newest-first page: by date, and then by the platform's order. */
  private Reference namedLast(List<Reference> users) throws IOException {
    Set<Integer> irregulars = new HashSet<>(reader.irregulars(retained));
    Query events = eventsThatMayName(users);
    int latest = DocumentReader.NONE;
    long latestSecond = Long.MIN_VALUE;
    List<Integer> docs = reader.first(DOCS_PER_READ, events, 0, Integer.MAX_VALUE);
    while (!docs.isEmpty()) {
      for (int doc : docs) {
        long second = reader.documents().second(doc);
        if (second >= latestSecond
            && (!irregulars.contains(doc) || firstNamed(users, doc).isPresent())) {
          latest = doc;
          latestSecond = second;
        }
      }
      docs = reader.first(DOCS_PER_READ, events, docs.get(docs.size() - 1) + 1, Integer.MAX_VALUE);
    }
    return latest == DocumentReader.NONE ? users.get(0) : firstNamed(users, latest).orElseThrow();
  }

  private Query eventsThatMayName(List<Reference> users) {
    BooleanQuery.Builder any = new BooleanQuery.Builder();
    any.add(EventQueries.irregulars(retained), Occur.SHOULD);
    users.forEach(user -> any.add(EventQueries.naming(user, retained), Occur.SHOULD));
    Query visible = reader.visibleEvents();
    return visible == null ? any.build() : EventQueries.both(any.build(), visible);
  }

  private Optional<Reference> firstNamed(List<Reference> users, int doc) throws IOException {
    return StoredJson.toEvent(reader.documents().json(doc)).named().stream()
        .filter(users::contains)
        .findFirst();
  }
}
