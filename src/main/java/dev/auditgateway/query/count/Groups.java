package dev.auditgateway.query.count;

import java.util.List;

/**
 * The answer to a {@link GroupQuery}.
 *
 * @param totalCount how many groups have enough events, whether or not they are among the nodes
 */
public record Groups(List<Group> nodes, int totalCount) {

  static final Groups NONE = new Groups(List.of(), 0);
}
