// Sends the first screen's two queries while React and the other modules are still loading.

import { signInPath } from './api/account.js';
import { sendAhead } from './api/client.js';
import { eventPage, summary } from './api/operations.js';
import { zoneName } from './common/format.js';
import { planFor } from './summary/counts.js';
import { parseView } from './view/url.js';
import { toFilter } from './view/view.js';

// A gateway that offers a sign-in would refuse them.
if (!signInPath) {
  const { view } = parseView(location.search);
  const filter = toFilter(view);
  sendAhead(summary(filter, planFor(filter).first, zoneName(view.zone)), 'text/event-stream');
  if (view.by.length === 0) sendAhead(eventPage(filter), 'application/json');
}
