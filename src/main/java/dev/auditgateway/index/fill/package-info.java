/**
 * Copies the platform's log into the index, in the platform's order, and finds what appears late.
 */
@NullMarked
package dev.auditgateway.index.fill;

import org.jspecify.annotations.NullMarked;
