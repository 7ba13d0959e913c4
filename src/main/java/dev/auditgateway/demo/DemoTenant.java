package dev.auditgateway.demo;

import dev.auditgateway.text.SafeText;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;

/** The made-up organisation that the demo's events are about, as the REST API's side tables. */
final class DemoTenant {

  private static final List<String> ROLES = List.of("Analyst", "Trainer", "Lead", "Robot", "Admin");

  /** The ids of a project and of what belongs to it. */
  record Team(
      String project, List<String> users, List<String> datasets, String source, String stream) {}

  private final Map<String, List<Map<String, String>>> tables = new LinkedHashMap<>();
  private final String id = add("tenants", "demo-corp", Map.of());
  private final List<Team> teams =
      List.of(
          team("Support", "Customer Feedback", "Ticket Routing", "Complaints"),
          team("Claims", "Claims Intake", "Fraud Signals"),
          team("Finance", "Invoice Queries", "Payment Disputes"),
          team("Sales", "Quote Requests", "Renewals"));

  private final List<String> contractors =
      Stream.of("A", "B", "C").map(letter -> user("Demo Contractor " + letter)).toList();
  private final String leaver = user("Demo Leaver");
  private final String deletedDataset = dataset("Payroll Queries", teams.get(2).project());

  List<String> contractors() {
    return contractors;
  }

  String leaver() {
    return leaver;
  }

  String deletedDataset() {
    return deletedDataset;
  }

  String id() {
    return id;
  }

  List<Team> teams() {
    return teams;
  }

  Map<String, List<Map<String, String>>> tables() {
    return tables;
  }

  private Team team(String name, String... datasetTitles) {
    String project = add("projects", name, Map.of("tenant_id", id));
    List<String> users = ROLES.stream().map(role -> user("Demo " + name + " " + role)).toList();
    List<String> datasets =
        Arrays.stream(datasetTitles).map(title -> dataset(title, project)).toList();
    String source =
        add(
            "sources",
            name + " Mailbox",
            Map.of("title", name + " Mailbox", "project_id", project));
    String stream =
        add(
            "triggers",
            name + " Automation",
            Map.of("title", name + " Automation", "dataset_id", datasets.get(0)));
    return new Team(project, users, datasets, source, stream);
  }

  private String dataset(String title, String project) {
    return add("datasets", title, Map.of("title", title, "project_id", project));
  }

  private String user(String name) {
    return add(
        "users",
        name,
        Map.of(
            "username",
            slug(name),
            "display_name",
            name,
            "email",
            slug(name) + "@demo.example",
            "tenant_id",
            id));
  }

  private String add(String table, String name, Map<String, String> columns) {
    String rowId = SafeText.sha256(table + name).substring(0, table.equals("triggers") ? 32 : 16);
    Map<String, String> row = new TreeMap<>(columns);
    row.put("id", rowId);
    if (!table.equals("users")) {
      row.put("name", slug(name));
    }
    tables.computeIfAbsent(table, unused -> new ArrayList<>()).add(row);
    return rowId;
  }

  private static String slug(String name) {
    return name.toLowerCase(Locale.ROOT).replace(' ', '-');
  }
}
