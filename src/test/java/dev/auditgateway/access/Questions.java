package dev.auditgateway.access;

import dev.auditgateway.support.GroupQuestion;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** An operation of each kind, which selects all that could give something away. */
final class Questions {

  private static final String FRAGMENTS =
      """
      fragment user on User { id username displayName email tenant { id name } }
      fragment project on Project { id name tenant { id name } }
      fragment dataset on Dataset { id name title project { ...project } }
      fragment source on Source { id name title project { ...project } }
      fragment stream on Stream { id name title dataset { ...dataset } }
      fragment entity on AuditEntity { __typename ...user ...project ...dataset ...source ...stream ... on Tenant { id name } }
      fragment event on AuditEvent {
        id eventType timestamp details actor { ...user } actorTenant { id name } users { ...user } tenants { id name }
        projects { ...project } datasets { ...dataset } sources { ...source } streams { ...stream }
      }
      """;
  static final String EVENTS =
      "query($filter: AuditEventFilter, $order: AuditEventOrder) { auditEvents(filter: $filter, order: $order, first: 1000) { totalCount nodes { ...event } } }";
  static final String STATISTICS =
      """
      query($filter: AuditEventFilter) { auditEventStats(filter: $filter) {
        count byEventType { eventType count } byActor { actor { ...user } count } byUser { user { ...user } count }
        byDataset { dataset { ...dataset } count } byProject { project { ...project } count }
        bySource { source { ...source } count } overTime(interval: DAY) { start count }
      } }""";
  static final String PICKER =
      "query($search: String) { auditEntities(search: $search, first: 1000) { totalCount edges { cursor node { ...entity } } } }";
  static final String LOOK_UPS =
      """
      query($id: ID!) {
        auditUser(id: $id) { ...user auditEvents { totalCount } }
        auditProject(id: $id) { ...project auditEvents { totalCount } }
        auditSource(id: $id) { ...source }
        auditDataset(id: $id) { ...dataset auditEvents(first: 1000) { nodes { id } } }
      }""";
  static final String ONE_EVENT =
      "query($id: ID!, $at: DateTime) { auditEvent(id: $id, timestamp: $at) { ...event } }";
  static final String FEDERATION =
      """
      query($keys: [_Any!]!) { _entities(representations: $keys) {
        ...event ...user ...project ...dataset ...source ...stream ... on Tenant { id name }
        ... on Dataset { auditEvents { totalCount } }
      } }""";
  static final String NODES = "query($ids: [ID!]!) { nodes(ids: $ids) { ...event ...entity } }";
  static final String BY_EMAIL =
      "query($email: String!) { auditUserByEmail(email: $email) { ...user } }";
  static final String FOLLOW =
      "subscription($filter: AuditEventFilter) { auditEventAdded(filter: $filter) { node { ...event } } }";

  private Questions() {}

  /** Federation gives any entity, even a hidden one, so its statistics must give nothing away. */
  static String groups(GroupQuestion question) {
    return """
        query($filter: AuditEventFilter, $keys: [_Any!]!) {
          auditEvents(filter: $filter, first: 1000) { nodes { id } }
          auditEventStats(filter: $filter) {
            %1$s firstAt lastAt distinct(of: PROJECT)
            named: groups(by: [USER, STREAM]) { nodes { user { ...user } stream { ...stream } } }
          }
          _entities(representations: $keys) { ... on Dataset { auditEventStats { lastAt %1$s } } }
        }"""
        .formatted(question.field());
  }

  /** Adds the fragments that are used, each of which is defined after the ones that it uses. */
  static String withFragments(String operation) {
    List<String> fragments = new ArrayList<>(List.of(FRAGMENTS.split("(?=fragment )", -1)));
    Collections.reverse(fragments);
    StringBuilder document = new StringBuilder(operation);
    for (String fragment : fragments) {
      if (document.indexOf("..." + fragment.split(" ", -1)[1]) >= 0) {
        document.append(fragment);
      }
    }
    return document.toString();
  }
}
