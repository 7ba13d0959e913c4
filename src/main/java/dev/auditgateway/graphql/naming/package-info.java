/** What types, root fields and objects are called, so that they fit into someone else's graph. */
@NullMarked
package dev.auditgateway.graphql.naming;

import org.jspecify.annotations.NullMarked;
