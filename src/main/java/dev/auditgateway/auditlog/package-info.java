/** The one way in to the audit log. It joins the index and the platform. */
@NullMarked
package dev.auditgateway.auditlog;

import org.jspecify.annotations.NullMarked;
