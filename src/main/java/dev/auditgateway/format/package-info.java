/** An event as one JSON object, for exports and destinations: as GraphQL nests it, or as OCSF. */
@NullMarked
package dev.auditgateway.format;

import org.jspecify.annotations.NullMarked;
