package dev.auditgateway.query.count;

import static java.util.Objects.requireNonNull;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.Entity.Reference;
import dev.auditgateway.model.TimeRange;
import dev.auditgateway.model.UpstreamPage;
import dev.auditgateway.query.EventAttribute;
import dev.auditgateway.query.EventFilter;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Accumulates the statistics of the events that match a filter. Every statistic is computed here,
 * in a {@link GroupTable}, from {@link MatchingEvents} that come from the platform or the index.
 * The accumulator keeps numbers and no events, and is not thread-safe.
 *
 * <p>The same statistics of many entities, their <i>subjects</i>, take one accumulator. Each table
 * then has the subject as one more dimension.
 */
public final class EventCounts {

  /**
   * The index finds the events of this many subjects sooner than it reads all the events. With more
   * subjects it reads them all, and the other events fall in groups that nobody asks for.
   */
  private static final int MAX_FILTERED_SUBJECTS = 32;

  private final List<CountRequest> requests;
  private final CountRequest request;
  private final EventFilter filter;
  private final GroupBudget budget;
  private final GroupQuery total;
  private final Set<GroupQuery> queries;
  private final @Nullable KeyDictionary subjects;
  private final Map<EventAttribute, KeyDictionary> dictionaries =
      new EnumMap<>(EventAttribute.class);
  private final Map<Grouping, GroupTable> tables = new HashMap<>();
  private final Map<GroupQuery, Map<Integer, Groups>> answers = new HashMap<>();
  private final Deque<EventCounts> forks = new ArrayDeque<>();
  private @Nullable Runnable onFinish;
  private long chargedBytes;
  private LogEnd logEnd = new LogEnd(TimeRange.LATEST, true);

  /** The requests must be one of {@link CountRequest#toBatches}. */
  public EventCounts(List<CountRequest> requests, GroupBudget budget) {
    this.requests = requests;
    this.request = requests.get(0);
    this.budget = budget;
    this.total = GroupQuery.total(request.hasTimes());
    this.queries = new HashSet<>(request.queries());
    queries.add(total);
    CountRequest.Subject first = request.subject();
    if (first == null) {
      this.subjects = null;
      this.filter = request.filter();
    } else {
      List<String> ids =
          requests.stream().map(each -> requireNonNull(each.subject()).id()).toList();
      this.subjects = KeyDictionary.limitedTo(ids, first.attribute(), bytes -> {});
      this.filter =
          ids.size() > MAX_FILTERED_SUBJECTS
              ? request.filter()
              : request.filter().where(first.attribute(), ids);
    }
  }

  /** Selects the events that must be added. */
  public EventFilter filter() {
    return filter;
  }

  public CountRequest.Scope scope() {
    return request.scope();
  }

  public void setLogEnd(LogEnd end) {
    logEnd = end;
  }

  LogEnd logEnd() {
    return logEnd;
  }

  /** Counts the matching events of a page, which must have been redacted. */
  public void add(UpstreamPage page) {
    Predicate<AuditEvent> matcher = filter.matcher(page.entities());
    add(new ListedEvents(page.events().stream().filter(matcher).toList()));
  }

  /** Adds the events to every statistic that was requested. */
  public void add(MatchingEvents events) {
    // The tables are made here, so that a lack of heap fails the pass and not the whole batch.
    if (tables.isEmpty()) {
      queries.forEach(query -> tableFor(query.grouping()));
    }
    List<GroupTable> unfilled = new ArrayList<>();
    for (GroupTable table : tables.values()) {
      if (!table.tryAddTotals(events)) {
        unfilled.add(table);
      }
    }
    if (!unfilled.isEmpty()) {
      events.forEachBlock(block -> unfilled.forEach(table -> table.add(block)));
    }
  }

  private GroupTable tableFor(Grouping grouping) {
    return tables.computeIfAbsent(
        grouping,
        first -> new GroupTable(grouping, subjectDimension(), this::dictionaryOf, this::charge));
  }

  private @Nullable Dimension subjectDimension() {
    if (subjects == null) {
      return null;
    }
    List<CountRequest.Subject> all =
        requests.stream().map(each -> requireNonNull(each.subject())).toList();
    boolean havePeriods = all.stream().anyMatch(each -> !each.range().equals(TimeRange.ALL));
    return havePeriods ? new SubjectPeriods(subjects, all) : subjects;
  }

  private KeyDictionary dictionaryOf(EventAttribute attribute) {
    return dictionaries.computeIfAbsent(attribute, first -> new KeyDictionary(first, this::charge));
  }

  private void charge(long bytes) {
    budget.charge(bytes);
    chargedBytes += bytes;
  }

  /**
   * Returns empty counts for the same requests, to which another thread can add other events.
   * {@link #finishNextPart} then adds those to these counts.
   */
  public EventCounts fork() {
    forks.add(new EventCounts(requests, budget));
    return forks.getLast();
  }

  /** Whether the counts take so little heap that a {@link #fork} may have the same groups again. */
  public boolean isSmall() {
    return budget.isSmall(chargedBytes);
  }

  /**
   * Adds one fork, or else picks the groups for one query. Either can take a while. Call this only
   * once all the events have been added. With no forks it is optional, since a query is also
   * answered when it is first read.
   *
   * @return false if nothing was left to do
   */
  public boolean finishNextPart() {
    EventCounts fork = forks.peek();
    if (fork != null) {
      fork.tables.forEach((grouping, table) -> tableFor(grouping).addAll(table));
      forks.remove().discard();
      return true;
    }
    for (GroupQuery query : queries) {
      if (!answers.containsKey(query)) {
        answersTo(query);
        return true;
      }
    }
    Runnable action = onFinish;
    onFinish = null;
    if (action != null) {
      action.run();
    }
    return false;
  }

  /** Does all that {@link #finishNextPart} has left to do. */
  public void finish() {
    while (finishNextPart()) {}
  }

  /**
   * Has an action run once, as the last part of finishing. The index finishes the counts of one
   * pass in turn, so an action that reads and discards these counts makes room for the next.
   */
  public void whenFinished(Runnable action) {
    onFinish = action;
  }

  private Map<Integer, Groups> answersTo(GroupQuery query) {
    return answers.computeIfAbsent(
        query, first -> TopGroups.select(query, tableFor(query.grouping()), this::charge));
  }

  /** The statistics for one of the requests. Read them only once all the events have been added. */
  public Statistics statisticsFor(CountRequest asked) {
    CountRequest.Subject subject = asked.subject();
    return new Statistics(
        this, subject == null ? KeyDictionary.NONE : requireNonNull(subjects).keyOf(subject.id()));
  }

  Groups answer(GroupQuery query, int subject) {
    if (!queries.contains(query)) {
      throw new IllegalArgumentException("No events were counted for " + query);
    }
    return answersTo(query).getOrDefault(subject, Groups.NONE);
  }

  Groups total(int subject) {
    return answer(total, subject);
  }

  boolean hasTooManyIntervals(GroupQuery query) {
    return tableFor(query.grouping()).hasTooManyIntervals();
  }

  /** The entities that the requested groups stand for. An entity may occur more than once. */
  public Stream<Reference> references() {
    return queries.stream()
        .flatMap(query -> answersTo(query).entrySet().stream())
        .filter(answer -> subjects == null || answer.getKey() != KeyDictionary.NONE)
        .flatMap(answer -> answer.getValue().nodes().stream())
        .flatMap(Group::references);
  }

  /** Gives the heap back, so that the operation's other counts have room. */
  public void discard() {
    forks.forEach(EventCounts::discard);
    queries.clear();
    tables.clear();
    dictionaries.clear();
    answers.clear();
    budget.release(chargedBytes);
    chargedBytes = 0;
  }
}
