/** Rations the heap among work that is too large to admit without bound. */
@NullMarked
package dev.auditgateway.memory;

import org.jspecify.annotations.NullMarked;
