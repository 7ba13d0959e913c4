/** A GraphQL gateway over the audit events API of UiPath Communications Mining. */
@NullMarked
package dev.auditgateway;

import org.jspecify.annotations.NullMarked;
