/** The keys that sign and check evidence, and the check of a bundle. */
@NullMarked
package dev.auditgateway.evidence;

import org.jspecify.annotations.NullMarked;
