package dev.auditgateway.query;

import static org.assertj.core.api.Assertions.assertThat;

import dev.auditgateway.model.EventType;
import dev.auditgateway.support.Engine;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tools.jackson.databind.JsonNode;

class EventCatalogueTest {

  @Test
  void listsTheVendorsTypesWithNoToken() {
    JsonNode types =
        Engine.uncached()
            .anonymously()
            .query("{ auditEventTypes { name label category action failed documented } }")
            .data()
            .path("auditEventTypes");

    assertThat(types.findValuesAsString("name"))
        .containsExactlyInAnyOrder(
            """
            ucd_project_created ucd_project_deleted model_version_published model_version_unpublished
            model_tag_deleted get_datasets get_datasets_by_owner get_dataset export_dataset create_user
            update_user delete_user get_users login_success authentication_failed_password
            authentication_failed_totp login_failed_ip_address revoke_api_tokens revoke_login_tokens"""
                .split("\\s"));
    assertThat(types.findValuesAsString("label")).doesNotHaveDuplicates();
    assertThat(types.findValuesAsString("documented")).containsOnly("true");
  }

  /** So a slip in the file, or in the guessing, shows as a difference. */
  @Test
  void theVendorsNamesWouldAllHaveBeenGuessedRightly() {
    assertThat(EventCatalogue.documented())
        .allSatisfy(
            type ->
                assertThat(EventTypeGuesser.guess(type.name()))
                    .extracting(EventType::category, EventType::action, EventType::failed)
                    .containsExactly(type.category(), type.action(), type.failed()));
  }

  @ParameterizedTest
  @CsvSource({
    "made_up_login_failed,    Made up login failed,    AUTHENTICATION, SIGN_IN, true",
    "user.sign-in.denied,     User.sign-in.denied,     AUTHENTICATION, SIGN_IN, true",
    "LOGIN_SUCCESS,           LOGIN SUCCESS,           AUTHENTICATION, SIGN_IN, false",
    "login_settings_updated,  Login settings updated,  AUTHENTICATION, UPDATE,  false",
    "logout,                  Logout,                  AUTHENTICATION, OTHER,   false",
    "get_deleted_users,       Get deleted users,       USERS,          READ,    false",
    "deleteDataset,           DeleteDataset,           DATASETS,       DELETE,  false",
    "export_model_refused,    Export model refused,    MODELS,         EXPORT,  true",
    "budget_target_failover,  Budget target failover,  OTHER,          OTHER,   false",
    "_,                       _,                       OTHER,          OTHER,   false",
    "'',                      '',                      OTHER,          OTHER,   false"
  })
  void anyOtherTypeIsGuessedFromTheWholeWordsOfItsName(
      String name,
      String label,
      EventType.Category category,
      EventType.Action action,
      boolean failed) {
    assertThat(EventCatalogue.describe(name))
        .isEqualTo(new EventType(name, label, category, action, failed, false));
  }
}
