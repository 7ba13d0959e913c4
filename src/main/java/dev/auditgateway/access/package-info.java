/** Decides who is calling, whether they get in, and which credential goes upstream for them. */
@NullMarked
package dev.auditgateway.access;

import org.jspecify.annotations.NullMarked;
