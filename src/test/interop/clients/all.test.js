// One process, so that one gateway serves them all.
import './apollo.js';
import './graphql-http.js';
import './relay.js';
