/** The check command: whether a tenant works, and behaves as the gateway assumes. */
@NullMarked
package dev.auditgateway.check;

import org.jspecify.annotations.NullMarked;
