// One process, so that one supergraph serves them all.
import './apollo.js';
import './composition.js';
import './relay.js';
import './routing.js';
