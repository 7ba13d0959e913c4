// Sends the first screen's two queries while React and the other modules are still loading.

import { sendAhead } from './api/client.js';
import { eventPage, summary } from './api/operations.js';
import { zoneName } from './common/format.js';
import { planFor } from './summary/counts.js';
import { parseView, toFilter } from './view/view.js';

const { view } = parseView(location.search);
const filter = toFilter(view);
sendAhead(summary(filter, planFor(filter).first, zoneName(view.zone)), 'text/event-stream');
sendAhead(eventPage(filter), 'application/json');
