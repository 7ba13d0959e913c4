package dev.auditgateway.format;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.model.AuditEvent;
import dev.auditgateway.model.Entity;
import dev.auditgateway.model.EventType;
import dev.auditgateway.query.Cursor;
import dev.auditgateway.query.EntityDirectory;
import dev.auditgateway.query.EventCatalogue;
import dev.auditgateway.query.EventEdge;
import dev.auditgateway.query.OutgoingEvent;
import dev.auditgateway.upstream.wire.StoredJson;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** The rules here are those of OCSF 1.8.0, for the classes and objects that are written. */
class OcsfWriterTest {

  private static final List<String> OF_EVERY_CLASS =
      List.of(
          "activity_id",
          "category_uid",
          "class_uid",
          "severity_id",
          "time",
          "type_uid",
          "metadata/version",
          "metadata/product");
  private static final Map<Integer, List<String>> REQUIRED =
      Map.of(3002, List.of("user"), 6003, List.of("actor", "api/operation", "src_endpoint"));
  private static final Map<Integer, Set<Integer>> ACTIVITIES =
      Map.of(3002, Set.of(0, 1, 2, 3, 4, 5, 6, 7, 99), 6003, Set.of(0, 1, 2, 3, 4, 99));

  /** An object with this name must have at least one of these attributes. */
  private static final Map<String, List<String>> CONSTRAINTS =
      Map.of(
          "actor", List.of("process", "user", "invoked_by", "session", "app_name", "app_uid"),
          "user", List.of("account", "name", "uid"),
          "org", List.of("name", "uid"),
          "product", List.of("name", "uid"),
          "service", List.of("name", "uid"),
          "resources", List.of("name", "uid"),
          "src_endpoint", List.of("ip", "uid", "name", "hostname", "svc_name", "domain"));

  private static final String ALL_KEYS =
      """
      ,'actor_user_id':'u1','actor_tenant_id':'t1','tenant_ids':['t1'],'user_ids':['u2'],\
      'dataset_ids':['d1'],'project_ids':['p1'],'source_ids':['s1'],'trigger_ids':['g1'],\
      'other':{'a':null}\
      """;
  private static final List<Entity> ROWS =
      List.of(
          new Entity.User("u1", "first", "First User", "first@test.example", "t1"),
          new Entity.User("u2", "second", null, "not an email", "t1"),
          new Entity.Dataset("d1", "claims", "Claims", "p1"),
          new Entity.Project("p1", "insurance", "t1"),
          new Entity.Tenant("t1", "company"));

  private static JsonNode write(String type, String keys, List<Entity> rows) {
    AuditEvent event =
        StoredJson.toEvent(
            "{'event_id':'e1','event_type':'%s','timestamp':'2026-03-01T00:00:00Z'%s}"
                .formatted(type, keys)
                .replace('\'', '"'));
    return JsonMapper.shared()
        .readTree(
            EventFormat.OCSF.encode(
                new OutgoingEvent(
                    new EventEdge(event, Cursor.at(event, null)), new EntityDirectory(rows))));
  }

  static Stream<String> types() {
    return Stream.concat(
        EventCatalogue.documented().stream().map(EventType::name),
        Stream.of("synthetic_unknown", "synthetic_sso_login"));
  }

  @ParameterizedTest
  @MethodSource("types")
  void everyTypeHasItsClassesRequiredAttributesHoweverLittleIsKnown(String type) {
    for (JsonNode record :
        List.of(
            write(type, ALL_KEYS, ROWS),
            write(type, ALL_KEYS, List.of()),
            write(type, "", List.of()))) {
      int eventClass = record.path("class_uid").asInt();
      int activity = record.path("activity_id").asInt();
      assertThat(eventClass)
          .isEqualTo(type.matches("login_.*|authentication_.*|.*_login") ? 3002 : 6003);
      assertThat(Stream.concat(OF_EVERY_CLASS.stream(), REQUIRED.get(eventClass).stream()))
          .allMatch(path -> !record.at("/" + path).isMissingNode());
      assertThat(eventClass == 6003 || record.has("service") || record.has("dst_endpoint"))
          .isTrue();
      assertThat(activity).isIn(ACTIVITIES.get(eventClass));
      assertThat(record.path("category_uid").asInt()).isEqualTo(eventClass / 1000);
      assertThat(record.path("type_uid").asInt()).isEqualTo(eventClass * 100 + activity);
      assertThat(record.path("time").asLong()).isEqualTo(1_772_323_200_000L);
      assertThat(record.at("/metadata/uid").asString()).isEqualTo("e1");
      assertThat(record.at("/metadata/version").asString()).isEqualTo("1.8.0");
      assertConstraints("", record);
    }
  }

  private static void assertConstraints(String name, JsonNode value) {
    if (name.equals("unmapped") || name.equals("data")) {
      return;
    }
    assertThat(value.isNull()).as(name).isFalse();
    if (value.isArray()) {
      value.forEach(item -> assertConstraints(name, item));
    } else if (value.isObject()) {
      if (CONSTRAINTS.containsKey(name)) {
        assertThat(value.propertyNames()).as(name).containsAnyElementsOf(CONSTRAINTS.get(name));
      }
      value.forEachEntry(OcsfWriterTest::assertConstraints);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "login_success, 300201, 1",
    "authentication_failed_totp, 300201, 2",
    "create_user, 600301, 1",
    "export_dataset, 600302, 1",
    "model_version_published, 600303, 1",
    "revoke_api_tokens, 600304, 1",
    "synthetic_unknown, 600399, 0"
  })
  void saysWhatWasDoneAndWhetherItSucceeded(String type, int typeUid, int status) {
    JsonNode record = write(type, ALL_KEYS, ROWS);
    assertThat(record.path("type_uid").asInt()).isEqualTo(typeUid);
    assertThat(record.path("status_id").asInt()).isEqualTo(status);
  }

  @ParameterizedTest
  @CsvSource({"login_success, /unmapped/resources", "get_dataset, /resources"})
  void dropsNoIdNameOrDetail(String type, String resources) {
    JsonNode record = write(type, ALL_KEYS, ROWS);
    assertThat(record.at(resources).findValuesAsString("uid"))
        .containsExactly("u2", "d1", "p1", "s1", "g1");
    assertThat(record.at(resources + "/1/data/title").asString()).isEqualTo("Claims");
    assertThat(record.at("/actor/user/email_addr").asString()).isEqualTo("first@test.example");
    assertThat(record.at("/actor/user/org/name").asString()).isEqualTo("company");
    assertThat(record.at("/unmapped/tenants/0/id").asString()).isEqualTo("t1");
    assertThat(record.at("/unmapped/details")).hasToString("{\"other\":{\"a\":null}}");
  }

  @Test
  void anEmailThatOcsfWouldRefuseIsUnmapped() {
    JsonNode record = write("get_users", ",'actor_user_id':'u2'", ROWS);
    assertThat(record.at("/actor/user").has("email_addr")).isFalse();
    assertThat(record.at("/unmapped/actorEmail").asString()).isEqualTo("not an email");
  }
}
