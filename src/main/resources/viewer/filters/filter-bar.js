import { html } from '../common/react.js';
import { Chips } from './chips.js';
import { Picker } from './picker.js';
import { SearchBox } from './search-box.js';
import { TimeRange } from './time-range.js';

/** @param {{isIndexFilled: boolean}} props */
export const FilterBar = ({ isIndexFilled }) => html`
  <section className="filters" aria-label="Filters">
    <${SearchBox} />
    ${['eventTypes', 'actorIds', 'datasetIds', 'projectIds'].map(
      (list) => html`<${Picker} key=${list} list=${list} isIndexFilled=${isIndexFilled} />`,
    )}
    <${TimeRange} />
    <${Chips} />
  </section>
`;
