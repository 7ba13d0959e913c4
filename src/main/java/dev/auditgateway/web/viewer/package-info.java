/** Serves the audit log viewer, whose own code is in {@code src/main/resources/viewer}. */
@NullMarked
package dev.auditgateway.web.viewer;

import org.jspecify.annotations.NullMarked;
