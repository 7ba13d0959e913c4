package dev.auditgateway.query.count;

import dev.auditgateway.query.EventAttribute;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.function.LongConsumer;

/** Picks the first groups of a finished table for one subject, without sorting the others. */
final class TopGroups {

  private static final long GROUP_BYTES = 32;

  private final GroupQuery query;
  private final Comparator<Group> order;
  private final LongConsumer chargeBytes;

  /** The head is the group that comes last, which is the next to give up its place. */
  private final PriorityQueue<Group> kept;

  private int totalCount;

  private TopGroups(GroupQuery query, Comparator<Group> order, LongConsumer chargeBytes) {
    this.query = query;
    this.order = order;
    this.chargeBytes = chargeBytes;
    this.kept = new PriorityQueue<>(1, order.reversed());
  }

  /** Answers the query for each subject that has groups, by the subject's key. */
  static Map<Integer, Groups> select(GroupQuery query, GroupTable table, LongConsumer chargeBytes) {
    Comparator<Group> order = comparator(query.order(), table);
    Map<Integer, TopGroups> bySubject = new HashMap<>();
    for (int number = 0; number < table.size(); number++) {
      Group group = new Group(table, number);
      if (group.count() >= query.minCount() && hasAllowedKeys(group, query.grouping())) {
        bySubject
            .computeIfAbsent(
                table.subjectOf(number), first -> new TopGroups(query, order, chargeBytes))
            .offer(group);
      }
    }
    Map<Integer, Groups> answers = new HashMap<>();
    bySubject.forEach((subject, top) -> answers.put(subject, top.toGroups()));
    return answers;
  }

  private static boolean hasAllowedKeys(Group group, Grouping grouping) {
    for (EventAttribute attribute : grouping.by()) {
      if (!grouping.hasNullKeys() && group.key(attribute) == null) {
        return false;
      }
    }
    return true;
  }

  private static Comparator<Group> comparator(GroupOrder order, GroupTable table) {
    Comparator<Group> byCount = Comparator.comparingInt(Group::count);
    Comparator<Group> byLastEvent =
        Comparator.comparingLong(group -> table.measures().lastSecond(group.number));
    Comparator<Group> byKeys = (group, other) -> table.compareKeys(group.number, other.number);
    return switch (order) {
      case MOST_EVENTS -> byCount.reversed().thenComparing(byKeys);
      case FEWEST_EVENTS -> byCount.thenComparing(byKeys);
      case MOST_RECENT -> byLastEvent.reversed().thenComparing(byKeys);
      case LEAST_RECENT -> byLastEvent.thenComparing(byKeys);
      case CHRONOLOGICAL -> byKeys;
    };
  }

  private void offer(Group group) {
    totalCount++;
    if (kept.size() < query.first()) {
      chargeBytes.accept(GROUP_BYTES);
      kept.add(group);
    } else if (!kept.isEmpty() && order.compare(group, kept.element()) < 0) {
      kept.remove();
      kept.add(group);
    }
  }

  private Groups toGroups() {
    List<Group> nodes = new ArrayList<>(kept);
    nodes.sort(order);
    return new Groups(nodes, totalCount);
  }
}
