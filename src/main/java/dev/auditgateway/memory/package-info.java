/** Divides the heap among requests, responses and results that are too large to admit freely. */
@NullMarked
package dev.auditgateway.memory;

import org.jspecify.annotations.NullMarked;
