/** Files of events: their routes, parameters and formats. */
@NullMarked
package dev.auditgateway.export;

import org.jspecify.annotations.NullMarked;
