/** Makes the schema a federation subgraph: {@code _entities}, the SDL and the type prefix. */
@NullMarked
package dev.auditgateway.graphql.federation;

import org.jspecify.annotations.NullMarked;
